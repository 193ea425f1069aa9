// Reads the lines of a file or a stream, a group at a time. Blank lines are numbered, and left out.
import { createReadStream, statSync } from 'node:fs';
import { UsageError } from '../shared/common/errors.ts';
import { utf16Order } from '../shared/common/utf16.ts';
import { openLineFile } from '../shared/connectors/file/lines.ts';
import { isGzip } from '../shared/connectors/file/text/chunks.ts';
import { afterBom } from '../shared/runtime/bytes/utf8.ts';

const LIMIT = { rows: 10_000, bytes: 4 * 2 ** 20, paced: false };

export interface Line {
  readonly bytes: Buffer;
  /** From 1. */
  readonly number: number;
}

/** A file may be gzipped or in UTF-16, as with `--input`. */
export function fileLines(path: string): AsyncGenerator<Line[]> {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found || found.isDirectory()) throw new UsageError(`there is no file ${path}`);
  return found.isFile() ? storedLines(path) : streamLines(createReadStream(path));
}

async function* storedLines(path: string): AsyncGenerator<Line[]> {
  const source = openLineFile(path);
  for (let position = await source.locate(), more = true; more; ) {
    const lines: Line[] = [];
    const read = await source.read(position, LIMIT, ({ bytes, valueStart, valueEnd, offset }) => {
      lines.push({ bytes: bytes.subarray(valueStart, valueEnd), number: offset + 1 });
    });
    [position, more] = [read.position, read.status === 'backlog'];
    yield lines;
  }
}

/** Each line is given as soon as it has ended, so the stream need never end. */
export async function* streamLines(stream: AsyncIterable<Buffer>): AsyncGenerator<Line[]> {
  let unended: Buffer[] = [];
  let number = 0;
  const finish = (last: Buffer): Line[] => {
    const whole = Buffer.concat([...unended, last]);
    const bytes = whole.subarray(afterBom(whole, 0, whole.length), whole.at(-1) === 0x0d ? -1 : undefined);
    unended = [];
    number++;
    return bytes.some((byte) => byte > 0x20) ? [{ bytes, number }] : [];
  };
  for await (const chunk of stream) {
    if (number === 0 && unended.length === 0 && (utf16Order(chunk) || isGzip(chunk)))
      throw new UsageError("a pipe must give plain UTF-8 text; for UTF-16 or gzip, give the file's name");
    const lines: Line[] = [];
    let start = 0;
    for (let end = chunk.indexOf(0x0a); end >= 0; start = end + 1, end = chunk.indexOf(0x0a, start))
      lines.push(...finish(chunk.subarray(start, end)));
    unended.push(chunk.subarray(start));
    yield lines;
  }
  yield finish(Buffer.alloc(0));
}
