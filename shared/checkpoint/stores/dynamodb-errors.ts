import { JobError, messageOf } from '../../common/errors.ts';

export function ignoring(error: Error, name: string): undefined {
  if (error.name !== name) throw error;
}

export async function succeeds(request: Promise<unknown>, refusal: string): Promise<boolean> {
  return (await request.catch((error) => ignoring(error, refusal))) !== undefined;
}

/** Failures that need a person. Any other may pass by itself. */
const ADVICE: readonly (readonly [RegExp, string])[] = [
  [/^ResourceNotFound/, 'Check its name and the region.'],
  [/^AccessDenied/, "Allow GetItem, PutItem and DeleteItem on the job's keys."],
  [/^(CredentialsProvider|UnrecognizedClient|InvalidSignature|ExpiredToken)/, 'Check the AWS credentials.'],
  [/Region is missing/, 'Set AWS_REGION.'],
  [/^Validation/, "Check the table's name, and that it was made for Sluice."],
];

export async function explaining<T>(table: string, request: Promise<T>): Promise<T> {
  try {
    return await request;
  } catch (cause) {
    if (cause instanceof JobError) throw cause;
    const reason = messageOf(cause).split('\n')[0].replace(/\.$/, '');
    const advice = ADVICE.find(([pattern]) => pattern.test(`${(cause as Error).name} ${reason}`))?.[1];
    const message = `Cannot use DynamoDB table ${table}: ${reason}.`;
    throw new JobError(advice ? `${message} ${advice}` : message, { retryable: !advice, cause });
  }
}
