// Gives a text file as chunks of UTF-8, whatever it is stored as.
import { pipeline } from 'node:stream';
import { JobError, messageOf } from '../../../common/errors.ts';
import { utf16Order } from '../../../common/utf16.ts';
import { strictDecoder } from '../../../formats/encoding.ts';
import type { RandomAccess } from '../../../formats/format.ts';

const CHUNK_BYTES = 2 ** 20;
const HEAD_BYTES = 2 ** 16;

const NOT_TEXT: readonly (readonly [start: RegExp, what: string])[] = [
  [/^504b0304/, 'a zip archive or a spreadsheet'],
  [/^28b52ffd/, 'compressed with zstd'],
  [/^425a683.314159265359/, 'compressed with bzip2'],
  [/^5041523115/, 'a Parquet file'],
  [/^4f626a01/, 'an Avro file'],
  [/^(fffe0000|0000feff)/, 'in UTF-32'],
];

export const isGzip = (start: Uint8Array): boolean => start[0] === 0x1f && start[1] === 0x8b;

export interface Text {
  /** Whether the chunks are the file's own bytes, so that reading can start anywhere. */
  readonly seekable: boolean;
  /** Whether its lines end with a carriage return alone. */
  readonly endsWithReturns: boolean;
  chunks(from: number): AsyncGenerator<Buffer>;
}

/** A byte order mark wins over `encoding`. */
export async function openText(file: RandomAccess, name: string, encoding: string | undefined): Promise<Text> {
  const stored = await file.read(0, Math.min(file.size, HEAD_BYTES));
  const gzipped = isGzip(stored);
  const bytes = (from: number): AsyncGenerator<Buffer> =>
    gzipped ? gunzipped(storedChunks(file, 0), name) : storedChunks(file, from);
  const head = gzipped ? await firstChunk(bytes(0)) : stored;
  const notText = NOT_TEXT.find(([start]) => start.test(head.toString('hex', 0, 10)));
  if (notText) throw new JobError(`${name} is ${notText[1]}; save it as UTF-8 text, plain or gzipped`);
  const found = markedEncoding(head) ?? encoding ?? 'utf-8';
  return {
    seekable: !gzipped && found === 'utf-8',
    endsWithReturns: !head.includes(0x0a) && head.subarray(0, -2).includes(0x0d),
    chunks: (from) => (found === 'utf-8' ? bytes(from) : transcoded(bytes(0), found, name)),
  };
}

function markedEncoding(head: Buffer): string | undefined {
  return head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf ? 'utf-8' : utf16Order(head);
}

async function* storedChunks(file: RandomAccess, from: number): AsyncGenerator<Buffer> {
  for (let at = from; at < file.size; at += CHUNK_BYTES)
    yield await file.read(at, Math.min(file.size, at + CHUNK_BYTES));
}

async function firstChunk(chunks: AsyncGenerator<Buffer>): Promise<Buffer> {
  for await (const chunk of chunks) return chunk;
  return Buffer.alloc(0);
}

async function* gunzipped(chunks: AsyncGenerator<Buffer>, name: string): AsyncGenerator<Buffer> {
  const { createGunzip } = await import('node:zlib');
  try {
    yield* pipeline(chunks, createGunzip({ chunkSize: HEAD_BYTES }), () => {});
  } catch (error) {
    throw error instanceof JobError ? error : new JobError(`${name} is not a whole gzip file: ${messageOf(error)}`);
  }
}

async function* transcoded(chunks: AsyncGenerator<Buffer>, encoding: string, name: string): AsyncGenerator<Buffer> {
  const decode = strictDecoder(encoding);
  const utf8 = (bytes: Buffer, more: boolean): Buffer => {
    try {
      return Buffer.from(decode(bytes, more));
    } catch {
      throw new JobError(`${name} is not ${encoding} throughout; give its real encoding as the 'encoding' option`);
    }
  };
  for await (const chunk of chunks) yield utf8(chunk, true);
  yield utf8(Buffer.alloc(0), false);
}
