import { promisify } from 'node:util';
import { constants, crc32, deflateRaw, deflateRawSync, inflateRawSync } from 'node:zlib';
import { JobError } from '../common/errors.ts';
import { asBuffer } from '../runtime/bytes/utf8.ts';
import { Malformed } from '../runtime/encoding/bytes.ts';

const FORMAT_VERSION = 1;
const PLAIN = 0;
const DEFLATED = 1;
/** Checksum (4 bytes), version (1), method (1), length of the content (4). */
const HEADER_BYTES = 10;
/** DynamoDB bills by the kilobyte, so shrinking less than this saves nothing. */
const WORTH_COMPRESSING = 900;
/** From here, compression is worth moving off the main thread. */
const LARGE = 32_768;

export class Damaged extends JobError {}

const WAYS_OUT =
  'Restore the checkpoint from a backup, then run `sluice resume` with --restored. ' +
  'Or start afresh: with `sluice reset` if only chunks are lost, and otherwise by deleting the checkpoint.';

export const damaged = (what: string, how: string): JobError => new Damaged(`${what} ${how}. ${WAYS_OUT}`);

/** Wraps content with a version and a checksum, compressed when that pays. */
export function seal(content: Uint8Array, name = ''): Buffer {
  return wrap(content, content.length < WORTH_COMPRESSING ? content : deflateRawSync(content, { level: 1 }), name);
}

/** As `seal`, with no compression. */
export const sealPlain = (content: Uint8Array, name = ''): Buffer => wrap(content, content, name);

/** As `seal`, for bulk. The checksum covers `name`, so an item that is found under another name is refused. */
export async function sealChunk(content: Uint8Array, name: string): Promise<Buffer> {
  if (content.length < LARGE) return seal(content, name);
  const options = { level: 1, chunkSize: content.length };
  return wrap(content, await promisify(deflateRaw)(content, options), name);
}

function wrap(content: Uint8Array, deflated: Uint8Array, name: string): Buffer {
  const body = deflated.length < content.length * 0.9 ? deflated : content;
  const sealed = Buffer.allocUnsafe(HEADER_BYTES + body.length);
  sealed[4] = FORMAT_VERSION;
  sealed[5] = body === content ? PLAIN : DEFLATED;
  sealed.writeUInt32LE(content.length, 6);
  sealed.set(body, HEADER_BYTES);
  sealed.writeUInt32LE(checksum(sealed, name), 0);
  return sealed;
}

const checksum = (sealed: Buffer, name: string): number => crc32(sealed.subarray(4), crc32(name));

/** `what` begins the sentence of an error. */
export function unseal(bytes: Uint8Array, what: string, name = ''): Buffer {
  const sealed = asBuffer(bytes);
  if (sealed.length < HEADER_BYTES || sealed.readUInt32LE(0) !== checksum(sealed, name)) {
    throw damaged(what, 'is damaged: its checksum is wrong');
  }
  if (sealed[4] !== FORMAT_VERSION) {
    throw new JobError(
      `${what} has format ${sealed[4]}, and this Sluice reads format ${FORMAT_VERSION}. Upgrade Sluice.`,
    );
  }
  return parsing(what, () => {
    const length = sealed.readUInt32LE(6);
    const body = sealed.subarray(HEADER_BYTES);
    // One spare byte lets zlib finish within a single buffer.
    const chunkSize = Math.min(Math.max(length + 1, constants.Z_MIN_CHUNK), 1 << 20);
    const content = sealed[5] === PLAIN ? body : inflateRawSync(body, { maxOutputLength: length, chunkSize });
    if (content.length !== length) throw new Malformed();
    return content;
  });
}

/** Runs a parser, and names the item if it fails. */
export function parsing<T>(what: string, parse: () => T): T {
  try {
    return parse();
  } catch {
    throw damaged(what, 'is damaged: it does not follow its format');
  }
}
