import type { Json } from '../common/json.ts';
import { parsing, seal, unseal } from './envelope.ts';

/** JSON as it is stored: versioned, checksummed, and compressed when that pays. */
export function encodeRecord(json: unknown): Uint8Array {
  return seal(Buffer.from(JSON.stringify(json)));
}

/** `what` names the record at the start of an error's sentence, as in "The job record". */
export function decodeRecord<T = Json>(bytes: Uint8Array, what: string): T {
  const content = unseal(bytes, what);
  return parsing(what, () => JSON.parse(content.toString()));
}
