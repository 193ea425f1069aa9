import { asciiText, type RawBuffer } from '../bytes/ascii.ts';
import { blankRow } from '../rows.ts';
import type { StateKey } from '../state.ts';
import type { Value } from '../values.ts';
import { ByteReader, ByteWriter, Malformed } from './bytes.ts';

const NULL = 0;
const FALSE = 1;
const TRUE = 2;
const NAN = 3;
const POSITIVE = 4;
const NEGATIVE = 5;
const DOUBLE = 6;
const BIGINT = 7;
const UTF8 = 8;
const UTF16 = 9;
const BINARY = 10;
const ARRAY = 11;
const MAP = 12;
/** Stands where a deleted member's value would. */
export const GONE = 13;
/** Tags from here are the integers from 0. */
const SMALL_INTEGER = 0x20;
/** Tags from here are the lengths of ASCII strings. */
const SHORT_ASCII = 0x80;

const MAX_DEPTH = 1000;
/** Below this many characters, a loop is quicker than a call into the runtime. */
const SHORT_TEXT = 20;

/** Equal keys give equal bytes. */
export function writeKey(out: ByteWriter, key: StateKey): void {
  if (typeof key === 'string') writeString(out, key);
  else writeValue(out, key === 0 ? 0 : key);
}

/** As `writeValue`, for a whole number from 0. It is short enough for V8 to inline. */
export function writeSmallInteger(out: ByteWriter, value: number): void {
  if (value < SHORT_ASCII - SMALL_INTEGER) out.byte(SMALL_INTEGER + value);
  else writeCounted(out, POSITIVE, value);
}

export function writeValue(out: ByteWriter, value: Value): void {
  if (typeof value === 'number') writeNumber(out, value);
  else if (typeof value === 'string') writeString(out, value);
  else if (value === null) out.byte(NULL);
  else if (typeof value === 'boolean') out.byte(value ? TRUE : FALSE);
  else if (typeof value === 'bigint') writeText(out, BIGINT, value.toString(), 'latin1');
  else if (Array.isArray(value)) writeArray(out, value);
  else if (value instanceof Map) {
    writeCounted(out, MAP, value.size);
    for (const [key, item] of value) {
      writeValue(out, key);
      writeValue(out, item);
    }
  } else if (value instanceof Uint8Array) {
    writeCounted(out, BINARY, value.length);
    out.copy(value);
  } else throw new TypeError(`State can hold only SQL values, not ${Object.prototype.toString.call(value)}`);
}

export function writeArray(out: ByteWriter, items: readonly Value[]): void {
  beginArray(out, items.length);
  for (let i = 0; i < items.length; i++) {
    const item = items[i];
    if (typeof item === 'number') writeNumber(out, item);
    else if (typeof item === 'string') writeString(out, item);
    // A hole, as an accumulator slot that was never used leaves, reads back as null.
    else writeValue(out, item ?? null);
  }
}

/** The caller then writes that many values. */
export const beginArray = (out: ByteWriter, count: number): void => writeCounted(out, ARRAY, count);

function writeCounted(out: ByteWriter, tag: number, count: number): void {
  out.byte(tag);
  out.varint(count);
}

function writeNumber(out: ByteWriter, value: number): void {
  if ((value | 0) === value && (value !== 0 || 1 / value > 0)) {
    if (value < 0) writeCounted(out, NEGATIVE, -value);
    else writeSmallInteger(out, value);
  } else if (Number.isNaN(value)) out.byte(NAN);
  else {
    out.byte(DOUBLE);
    out.double(value);
  }
}

function writeString(out: ByteWriter, text: string): void {
  if (text.length < SHORT_TEXT ? wroteShortAscii(out, text) : wroteAscii(out, text)) return;
  // UTF-8 would replace a lone surrogate.
  if (text.isWellFormed()) writeText(out, UTF8, text, 'utf8');
  else writeText(out, UTF16, text, 'utf16le');
}

function wroteShortAscii(out: ByteWriter, text: string): boolean {
  const count = text.length;
  const bytes = out.reserve(count + 1);
  let at = out.length;
  let seen = 0;
  bytes[at++] = SHORT_ASCII + count;
  for (let i = 0; i < count; i++) {
    const code = text.charCodeAt(i);
    seen |= code;
    bytes[at++] = code;
  }
  if (seen < 0x80) out.length = at;
  return seen < 0x80;
}

function wroteAscii(out: ByteWriter, text: string): boolean {
  const count = text.length;
  const start = out.length;
  if (count < 0x100 - SHORT_ASCII) out.byte(SHORT_ASCII + count);
  else writeCounted(out, UTF8, count);
  // With room for one more character of any size, only ASCII takes exactly `count` bytes.
  const isAscii = (out.reserve(count + 4) as RawBuffer).utf8Write(text, out.length, count + 4) === count;
  out.length = isAscii ? out.length + count : start;
  return isAscii;
}

function writeText(out: ByteWriter, tag: number, text: string, encoding: BufferEncoding): void {
  const count = Buffer.byteLength(text, encoding);
  writeCounted(out, tag, count);
  out.reserve(count).write(text, out.length, count, encoding);
  out.length += count;
}

/** The value shares no memory with the input. */
export function readValue(input: ByteReader, depth = 0): Value {
  const tag = input.byte();
  if (tag >= SHORT_ASCII) return asciiText(input.bytes, input.skip(tag - SHORT_ASCII), input.at);
  if (tag >= SMALL_INTEGER) return tag - SMALL_INTEGER;
  if (depth > MAX_DEPTH) throw new Malformed();
  switch (tag) {
    case NULL:
      return null;
    case FALSE:
      return false;
    case TRUE:
      return true;
    case NAN:
      return Number.NaN;
    case POSITIVE:
      return input.varint();
    case NEGATIVE:
      return -input.varint();
    case DOUBLE:
      return input.double();
    case BIGINT: {
      const digits = readText(input, input.varint(), 'latin1');
      if (!/^-?\d+$/.test(digits)) throw new Malformed();
      return BigInt(digits);
    }
    case UTF8:
      return readText(input, input.varint(), 'utf8');
    case UTF16:
      return readText(input, input.varint(), 'utf16le');
    case BINARY:
      return new Uint8Array(input.bytes.subarray(input.skip(input.varint()), input.at));
    case ARRAY: {
      const count = input.varint();
      if (count > input.end - input.at) throw new Malformed();
      const items = blankRow(count);
      for (let i = 0; i < count; i++) items[i] = readValue(input, depth + 1);
      return items;
    }
    case MAP: {
      const map = new Map<Value, Value>();
      for (let left = input.varint(); left > 0; left--)
        map.set(readValue(input, depth + 1), readValue(input, depth + 1));
      return map;
    }
    default:
      throw new Malformed();
  }
}

function readText(input: ByteReader, count: number, encoding: BufferEncoding): string {
  return input.bytes.toString(encoding, input.skip(count), input.at);
}

/** Steps to the first byte of a binary value, and gives where it ends. */
export function enterBinary(input: ByteReader): number {
  if (input.byte() !== BINARY) throw new Malformed();
  return input.varint() + input.at;
}

/** As `skipValue`, but short enough for V8 to inline. */
export function skipKey(input: ByteReader): void {
  const tag = input.bytes[input.at];
  if (tag >= SMALL_INTEGER) input.skip(tag >= SHORT_ASCII ? tag - SHORT_ASCII + 1 : 1);
  else skipValue(input);
}

/** Steps over a value, or `GONE`, without building it. */
export function skipValue(input: ByteReader): void {
  for (let left = 1; left > 0; left--) {
    const tag = input.byte();
    if (tag >= SHORT_ASCII) input.skip(tag - SHORT_ASCII);
    else if (tag >= SMALL_INTEGER || tag <= NAN || tag === GONE) continue;
    else if (tag <= NEGATIVE) input.varint();
    else if (tag === DOUBLE) input.skip(8);
    else if (tag <= BINARY) input.skip(input.varint());
    else if (tag === ARRAY) left += input.varint();
    else if (tag === MAP) left += 2 * input.varint();
    else throw new Malformed();
  }
}

export function encodeValue(value: Value): Buffer {
  const out = new ByteWriter();
  writeValue(out, value);
  return out.view();
}

export const decodeValue = (bytes: Buffer): Value => readValue(new ByteReader(bytes));
