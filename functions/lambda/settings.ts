import type { Store } from '../../shared/checkpoint/store.ts';
import { ItemStore } from '../../shared/checkpoint/stores/dynamodb-items.ts';
import { DynamoClient } from './dynamo-client.ts';

/** The environment variables that the StreamJob construct sets. */
export type Setting = 'SLUICE_TABLE' | 'SLUICE_QUEUE_URL' | 'SLUICE_STREAM_NAME' | 'SLUICE_WORKER';

export function setting(name: Setting): string {
  const value = process.env[name];
  if (value === undefined) throw new Error(`${name} is not set`);
  return value;
}

export const deployedStore = (): Store =>
  new ItemStore(setting('SLUICE_TABLE'), setting('SLUICE_STREAM_NAME'), new DynamoClient(process.env));
