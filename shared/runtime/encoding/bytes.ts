import { JobError } from '../../common/errors.ts';
import { viewOf } from '../bytes/utf8.ts';

/** Bytes that do not follow the format. Whoever knows where they came from names the item. */
export class Malformed extends JobError {
  constructor() {
    super('The checkpoint holds data that does not follow its format. Restore it from a backup, or reset the job.');
  }
}

/** Up to these lengths, a loop over bytes or over words copies faster than a call into the runtime. */
const BYTEWISE_COPY = 16;
const WORDWISE_COPY = 320;
const FIRST_CAPACITY = 256;

/** Making a view costs more than a short copy, and copies tend to come from one place and go to one place. */
class LastView {
  #bytes: Uint8Array = new Uint8Array(0);
  #view = viewOf(this.#bytes);

  of(bytes: Uint8Array): DataView {
    if (bytes !== this.#bytes) {
      this.#bytes = bytes;
      this.#view = viewOf(bytes);
    }
    return this.#view;
  }
}

const sourceView = new LastView();

export class ByteWriter {
  bytes: Buffer;
  length = 0;
  private words: DataView | undefined;

  constructor(capacity = FIRST_CAPACITY) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  /** Makes room for `count` more bytes. The buffer may move. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) this.resize(Math.max(this.length + count, this.bytes.length * 2));
    return this.bytes;
  }

  private resize(capacity: number): void {
    const resized = Buffer.allocUnsafe(capacity);
    this.bytes.copy(resized, 0, 0, this.length);
    this.bytes = resized;
    this.words = undefined;
  }

  private reserveWords(count: number): DataView {
    const bytes = this.reserve(count);
    this.words ??= viewOf(bytes);
    return this.words;
  }

  double(value: number): void {
    this.reserveWords(8).setFloat64(this.length, value, true);
    this.length += 8;
  }

  byte(value: number): void {
    this.reserve(1)[this.length++] = value;
  }

  /** Seven bits a byte, lowest first, for a number below 2^32. */
  varint(value: number): void {
    const bytes = this.reserve(5);
    let rest = value;
    for (; rest > 0x7f; rest >>>= 7) bytes[this.length++] = rest | 0x80;
    bytes[this.length++] = rest;
  }

  copy(source: Uint8Array, start = 0, end = source.length): void {
    const count = end - start;
    const bytes = this.reserve(count);
    if (count <= BYTEWISE_COPY) for (let from = start, to = this.length; from < end; ) bytes[to++] = source[from++];
    else if (count <= WORDWISE_COPY) copyWords(sourceView.of(source), start, this.reserveWords(0), this.length, count);
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, count), this.length);
    this.length += count;
  }

  /** Starts again. Fresh memory is slow to touch, so the buffer stays unless most of it went unused. */
  reuse(): void {
    const used = this.length;
    this.length = 0;
    if (this.bytes.length > 8 * used + FIRST_CAPACITY) this.resize(FIRST_CAPACITY);
  }

  view(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

/** For at least eight bytes. The last pair of words overlaps the one before it. */
function copyWords(source: DataView, from: number, target: DataView, to: number, count: number): void {
  for (let next = 0; next < count; next += 8) {
    const at = Math.min(next, count - 8);
    target.setInt32(to + at, source.getInt32(from + at, true), true);
    target.setInt32(to + at + 4, source.getInt32(from + at + 4, true), true);
  }
}

export class ByteReader {
  bytes: Buffer;
  at: number;
  end: number;

  constructor(bytes: Buffer, at = 0, end = bytes.length) {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
  }

  byte(): number {
    if (this.at >= this.end) throw new Malformed();
    return this.bytes[this.at++];
  }

  varint(): number {
    let value = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value >>> 0;
    }
    throw new Malformed();
  }

  double(): number {
    return sourceView.of(this.bytes).getFloat64(this.skip(8), true);
  }

  /** Steps over `count` bytes and returns where they start. */
  skip(count: number): number {
    const start = this.at;
    if (count > this.end - start) throw new Malformed();
    this.at += count;
    return start;
  }
}

/** FNV-1a with a final mix. It decides where a key is stored, so it must never change. */
export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  // 30 bits stay a small integer for V8.
  return (hash ^ (hash >>> 16)) & 0x3fffffff;
}

export function sameBytes(a: Uint8Array, aStart: number, b: Uint8Array, bStart: number, count: number): boolean {
  for (let i = 0; i < count; i++) if (a[aStart + i] !== b[bStart + i]) return false;
  return true;
}

/** The size of an open-addressed table for `count` items: a power of two, at most two thirds full. */
export const tableSize = (count: number): number => 2 ** (32 - Math.clz32(count + (count >>> 1) + 1));
