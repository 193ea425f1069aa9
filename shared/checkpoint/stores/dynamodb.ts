import {
  CreateTableCommand,
  DeleteItemCommand,
  DescribeTableCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  paginateScan,
  waitUntilTableExists,
} from '@aws-sdk/client-dynamodb';
import { JobError } from '../../common/errors.ts';
import { explaining, ignoring, succeeds } from './dynamodb-errors.ts';
import { ATTEMPT_MILLIS, ATTEMPTS, ItemStore } from './dynamodb-items.ts';
import { JOBS_INDEX, JOBS_INDEX_KEY, PARTITION_KEY } from './dynamodb-schema.ts';

export interface DynamoStoreOptions {
  readonly table: string;
  readonly job: string;
  /** By default, one that the SDK's own settings configure. A client that is given is not closed. */
  readonly client?: DynamoDBClient;
}

/** The store, through the AWS SDK, which finds credentials wherever a person keeps them. */
export class DynamoStore extends ItemStore {
  constructor({ table, job, client }: DynamoStoreOptions) {
    const used = client ?? newClient();
    super(table, job, {
      get: (request) => used.send(new GetItemCommand(request)),
      put: (request) => used.send(new PutItemCommand(request)),
      delete: (request) => used.send(new DeleteItemCommand(request)),
      close() {
        if (!client) used.destroy();
      },
    });
  }
}

/** Creates the table if it is missing, and waits until it can be used. */
export function ensureTable(table: string, given?: DynamoDBClient): Promise<void> {
  return withClient(table, given, async (client) => {
    const describe = new DescribeTableCommand({ TableName: table });
    const found = await client.send(describe).catch((error) => ignoring(error, 'ResourceNotFoundException'));
    const keys = found?.Table?.KeySchema?.map((key) => key.AttributeName).join();
    if (found && keys !== PARTITION_KEY) {
      throw new JobError(`DynamoDB table ${table} is not a checkpoint table: its key is ${keys}. Name a new table.`);
    }
    if (found && found.Table?.TableStatus !== 'CREATING') return;
    // A rival may be creating it too.
    if (!found) await succeeds(client.send(createTableCommand(table)), 'ResourceInUseException');
    await waitUntilTableExists({ client, minDelay: 0.2, maxDelay: 2, maxWaitTime: 120 }, { TableName: table });
  });
}

/** The names of the jobs that have a job item, sorted. A new job may take a moment to appear. */
export function listJobs(table: string, given?: DynamoDBClient): Promise<string[]> {
  return withClient(table, given, async (client) => {
    const jobs: string[] = [];
    for await (const page of paginateScan({ client }, { TableName: table, IndexName: JOBS_INDEX })) {
      jobs.push(...(page.Items ?? []).flatMap((item) => item[JOBS_INDEX_KEY].S ?? []));
    }
    return jobs.sort();
  });
}

function createTableCommand(table: string): CreateTableCommand {
  return new CreateTableCommand({
    TableName: table,
    BillingMode: 'PAY_PER_REQUEST',
    AttributeDefinitions: [PARTITION_KEY, JOBS_INDEX_KEY].map((name) => ({ AttributeName: name, AttributeType: 'S' })),
    KeySchema: [{ AttributeName: PARTITION_KEY, KeyType: 'HASH' }],
    GlobalSecondaryIndexes: [
      {
        IndexName: JOBS_INDEX,
        KeySchema: [{ AttributeName: JOBS_INDEX_KEY, KeyType: 'HASH' }],
        Projection: { ProjectionType: 'KEYS_ONLY' },
      },
    ],
  });
}

function newClient(): DynamoDBClient {
  // The SDK's notice about old versions of Node is nothing that a job's user can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new DynamoDBClient({
    maxAttempts: ATTEMPTS,
    requestHandler: {
      connectionTimeout: 2000,
      requestTimeout: ATTEMPT_MILLIS,
      socketTimeout: ATTEMPT_MILLIS,
      throwOnRequestTimeout: true,
    },
  });
}

async function withClient<T>(
  table: string,
  given: DynamoDBClient | undefined,
  use: (client: DynamoDBClient) => Promise<T>,
): Promise<T> {
  const client = given ?? newClient();
  try {
    return await explaining(table, use(client));
  } finally {
    if (!given) client.destroy();
  }
}
