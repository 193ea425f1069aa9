import type { AttributeValue, DeleteItemInput, GetItemInput, PutItemInput } from '@aws-sdk/client-dynamodb';
import { UsageError } from '../../common/errors.ts';
import { damaged } from '../envelope.ts';
import { checkItem, checkKey, type Store, type StoredItem } from '../store.ts';
import { explaining, succeeds } from './dynamodb-errors.ts';
import { JOB_ITEM, JOB_SEPARATOR, JOBS_INDEX_KEY, PARTITION_KEY } from './dynamodb-schema.ts';

/** A client gives up on a silent endpoint within 15 seconds. */
export const ATTEMPTS = 3;
export const ATTEMPT_MILLIS = 4000;

export type Item = Record<string, AttributeValue>;

/** DynamoDB's calls on one item. A refusal is an error with the name that DynamoDB gives it. */
export interface ItemClient {
  get(request: GetItemInput): Promise<{ Item?: Item }>;
  put(request: PutItemInput): Promise<object>;
  delete(request: DeleteItemInput): Promise<object>;
  close(): void;
}

/** Every item is a partition key of its own, which spreads chunks over the table's partitions. */
export class ItemStore implements Store {
  private readonly table: string;
  private readonly job: string;
  private readonly client: ItemClient;

  constructor(table: string, job: string, client: ItemClient) {
    if (job === '' || job.includes(JOB_SEPARATOR)) {
      throw new UsageError(`A job's name cannot be empty or hold "${JOB_SEPARATOR}": ${JSON.stringify(job)}`);
    }
    this.table = table;
    this.job = job;
    this.client = client;
  }

  async get(key: string): Promise<StoredItem | undefined> {
    const reply = this.client.get({ TableName: this.table, Key: this.keyOf(key), ConsistentRead: true });
    const { Item: item } = await explaining(this.table, reply);
    if (!item) return undefined;
    if (!item.bytes?.B) throw damaged(`Item ${key} of job ${this.job} in table ${this.table}`, 'has no content');
    return { bytes: item.bytes.B, revision: Number(item.revision?.N ?? 0) };
  }

  async putIf(key: string, bytes: Uint8Array, expected: number): Promise<boolean> {
    const reply = this.client.put({
      TableName: this.table,
      Item: { ...this.itemOf(key, bytes), revision: { N: String(expected + 1) } },
      ConditionExpression: expected === 0 ? 'attribute_not_exists(revision)' : 'revision = :expected',
      ExpressionAttributeValues: expected === 0 ? undefined : { ':expected': { N: String(expected) } },
    });
    return explaining(this.table, succeeds(reply, 'ConditionalCheckFailedException'));
  }

  async put(key: string, bytes: Uint8Array): Promise<void> {
    await explaining(this.table, this.client.put({ TableName: this.table, Item: this.itemOf(key, bytes) }));
  }

  async delete(key: string): Promise<void> {
    await explaining(this.table, this.client.delete({ TableName: this.table, Key: this.keyOf(key) }));
  }

  close(): void {
    this.client.close();
  }

  private keyOf(key: string): Item {
    checkKey(key);
    return { [PARTITION_KEY]: { S: this.job + JOB_SEPARATOR + key } };
  }

  private itemOf(key: string, bytes: Uint8Array): Item {
    checkItem(key, bytes);
    const item: Item = { ...this.keyOf(key), bytes: { B: bytes } };
    if (key === JOB_ITEM) item[JOBS_INDEX_KEY] = { S: this.job };
    return item;
  }
}
