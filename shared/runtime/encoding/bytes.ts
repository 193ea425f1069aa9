import { JobError } from '../../common/errors.ts';

/** Bytes that do not follow the format. Whoever knows where they came from names the item. */
export class Malformed extends JobError {
  constructor() {
    super('The checkpoint holds data that does not follow its format. Restore it from a backup, or reset the job.');
  }
}

/** Below this, a loop copies faster than a call into the runtime. */
const SHORT_COPY = 48;
const FIRST_CAPACITY = 256;

export class ByteWriter {
  bytes: Buffer;
  length = 0;

  constructor(capacity = FIRST_CAPACITY) {
    this.bytes = Buffer.allocUnsafe(capacity);
  }

  /** Makes room for `count` more bytes. The buffer may move. */
  reserve(count: number): Buffer {
    if (this.length + count > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length + count, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, this.length);
      this.bytes = larger;
    }
    return this.bytes;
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
    const bytes = this.reserve(end - start);
    if (end - start < SHORT_COPY) for (let from = start, to = this.length; from < end; ) bytes[to++] = source[from++];
    else bytes.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), this.length);
    this.length += end - start;
  }

  /** Starts again. Fresh memory is slow to touch, so the buffer stays unless most of it went unused. */
  reuse(): void {
    if (this.bytes.length > 8 * this.length + FIRST_CAPACITY) this.bytes = Buffer.allocUnsafe(FIRST_CAPACITY);
    this.length = 0;
  }

  view(): Buffer {
    return this.bytes.subarray(0, this.length);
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
