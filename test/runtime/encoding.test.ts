import { describe, expect, it } from 'vitest';
import { ByteReader, ByteWriter, Malformed } from '../../shared/runtime/encoding/bytes.ts';
import { beginArray, readValue, writeValue } from '../../shared/runtime/encoding/values.ts';

describe('ByteWriter', () => {
  it('copies a range of any length and alignment, while its buffer grows and is reused', () => {
    const whole = Uint8Array.from({ length: 500 }, (_, index) => (index * 37) % 251);
    const sources = [whole, whole.subarray(3), Buffer.from(whole)];
    const out = new ByteWriter(1);
    for (const longest of [400, 2, 2, 40]) {
      const expected = [];
      out.reuse();
      for (let length = 0; length <= longest; length++) {
        const [source, start] = [sources[length % 3], length % 7];
        out.copy(source, start, start + length);
        expected.push(source.subarray(start, start + length));
      }
      expect(out.view().equals(Buffer.concat(expected))).toBe(true);
    }
  });
});

describe('a stored row', () => {
  it.each([0, 1, 63, 64, 200])('of %i values reads back as it was', (width) => {
    const values = [0.1, null, 'é', -7, -0, [1.5, 'a'], 2n ** 62n, Number.NaN, 1e300];
    const row = Array.from({ length: width }, (_, index) => values[index % values.length]);
    const out = new ByteWriter(1);
    writeValue(out, row);
    expect(readValue(new ByteReader(out.view()))).toStrictEqual(row);
  });

  it('is refused if it claims more values than it has bytes', () => {
    const out = new ByteWriter();
    beginArray(out, 2 ** 31);
    expect(() => readValue(new ByteReader(out.view()))).toThrow(Malformed);
  });
});
