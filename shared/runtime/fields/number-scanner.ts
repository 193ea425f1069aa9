import { asciiText } from '../bytes/ascii.ts';
import type { SqlType } from '../types.ts';

const POWERS = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
const EXACT_DIGITS = 15;
const MOST_DIGITS = 30;
const LARGEST = { tinyint: 127, smallint: 32767, int: 2147483647, bigint: Number.MAX_SAFE_INTEGER };

export type NumberScan = (bytes: Buffer, start: number, end: number) => number;

/**
 * Reads everyday numbers straight from bytes: those with no exponent, plus sign or leading zero.
 * A scan gives NaN for anything else, which the caller then reads the general way.
 */
export class NumberScanner {
  /** Where the last number ended. */
  end = 0;
  #places = 0;

  /** Undefined if the type is not a number. */
  scanFor(type: SqlType): NumberScan | undefined {
    switch (type.kind) {
      case 'tinyint':
      case 'smallint':
      case 'int':
      case 'bigint': {
        const largest = LARGEST[type.kind];
        return (bytes, start, end) => this.#integer(bytes, start, end, largest);
      }
      case 'float':
        return (bytes, start, end) => Math.fround(this.double(bytes, start, end));
      case 'double':
        return (bytes, start, end) => this.double(bytes, start, end);
      case 'decimal':
        return (bytes, start, end) => this.#decimal(bytes, start, end, type.precision, type.scale);
      default:
        return undefined;
    }
  }

  #integer(bytes: Buffer, start: number, end: number, largest: number): number {
    const small = this.small(bytes, start, end);
    if (small >= 0) return small <= largest ? small : Number.NaN;
    const digits = this.#digits(bytes, start, end);
    return this.#places === 0 && digits <= largest && digits >= -largest ? digits : Number.NaN;
  }

  double(bytes: Buffer, start: number, end: number): number {
    const digits = this.#digits(bytes, start, end);
    // Where both operands are exact, the quotient is the nearest double.
    const exact = Math.abs(digits) <= Number.MAX_SAFE_INTEGER && this.#places <= EXACT_DIGITS;
    return exact
      ? digits / POWERS[this.#places]
      : Number.isNaN(digits)
        ? digits
        : Number(asciiText(bytes, start, this.end));
  }

  /** Whether a number starts here. If so, `end` is set. */
  skip(bytes: Buffer, start: number, end: number): boolean {
    return this.small(bytes, start, end) >= 0 || !Number.isNaN(this.#digits(bytes, start, end));
  }

  #decimal(bytes: Buffer, start: number, end: number, precision: number, scale: number): number {
    const digits = this.#digits(bytes, start, end);
    const shift = scale - this.#places;
    if (shift < 0 || shift > EXACT_DIGITS) return Number.NaN;
    const unscaled = digits * POWERS[shift];
    return Math.abs(unscaled) < POWERS[Math.min(precision, EXACT_DIGITS)] ? unscaled : Number.NaN;
  }

  /** A whole number of at most nine digits, which needs no floating point. -1 for anything else. */
  small(bytes: Buffer, start: number, end: number): number {
    let at = start;
    let value = 0;
    for (; at < end; at++) {
      const byte = bytes[at];
      if ((byte - 48) >>> 0 < 10) value = (Math.imul(value, 10) + byte - 48) | 0;
      else if (byte === 0x2e || (byte | 0x20) === 0x65) return -1;
      else break;
    }
    if (at === start || at - start > 9 || (at - start > 1 && bytes[start] === 48)) return -1;
    this.end = at;
    return value;
  }

  /** All the digits as one number, which is exact if it is a safe integer. */
  #digits(bytes: Buffer, start: number, end: number): number {
    const negative = bytes[start] === 0x2d;
    const first = negative ? start + 1 : start;
    let at = first;
    let value = 0;
    for (; at < end && (bytes[at] - 48) >>> 0 < 10; at++) value = value * 10 + (bytes[at] - 48);
    const whole = at - first;
    let places = 0;
    if (at < end && bytes[at] === 0x2e) {
      for (at++; at < end && (bytes[at] - 48) >>> 0 < 10; at++, places++) value = value * 10 + (bytes[at] - 48);
      if (places === 0) return Number.NaN;
    }
    if (whole === 0 || whole + places > MOST_DIGITS || (whole > 1 && bytes[first] === 48)) return Number.NaN;
    if ((at < end && (bytes[at] | 0x20) === 0x65) || (negative && value === 0)) return Number.NaN;
    this.end = at;
    this.#places = places;
    return negative ? -value : value;
  }
}
