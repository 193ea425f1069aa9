import { JobError } from '../common/errors.ts';
import { ByteReader } from '../runtime/encoding/bytes.ts';
import { encodeValue, readValue } from '../runtime/encoding/values.ts';
import { parsing, sealPlain, unseal } from './envelope.ts';
import { numbersOf } from './tree/node.ts';
import { Run } from './tree/run.ts';

/** A worker's changes, on their way to the committer. */
export interface Delta {
  readonly token: number;
  /** The version of the state that the worker read. */
  readonly base: number;
  readonly run: Run;
}

const WHAT = "A worker's delta";

export function encodeDelta({ token, base, run }: Delta): Uint8Array {
  return sealPlain(Buffer.concat([encodeValue([token, base]), run.bytes]));
}

export function decodeDelta(bytes: Uint8Array, version: number): Delta {
  const input = new ByteReader(unseal(bytes, WHAT));
  const [token, base] = parsing(WHAT, () => numbersOf(readValue(input), 2));
  if (base !== version) {
    throw new JobError(`${WHAT} is for version ${base} of the state, not ${version}.`, { retryable: true });
  }
  return { token, base, run: parsing(WHAT, () => new Run(Buffer.from(input.bytes.subarray(input.at)))) };
}
