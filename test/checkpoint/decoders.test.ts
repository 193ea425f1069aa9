import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seal, unseal } from '../../shared/checkpoint/envelope.ts';
import { decodeRecord, encodeRecord } from '../../shared/checkpoint/record.ts';
import { MemoryStore } from '../../shared/checkpoint/stores/memory.ts';
import { JobError } from '../../shared/common/errors.ts';
import { ByteReader, hashBytes } from '../../shared/runtime/encoding/bytes.ts';
import { decodeValue, encodeValue, skipValue } from '../../shared/runtime/encoding/values.ts';
import { opened, range, seeded, TINY_LIMITS } from './support.ts';

const codeUnit = fc.nat(0xffff).map((code) => String.fromCharCode(code));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, false, -0, 95, 96, -(2 ** 31), 2 ** 31, Number.NaN, '\ud800', 'é', 'x'.repeat(128)),
    fc.double(),
    fc.integer(),
    fc.bigInt(),
    fc.string(),
    fc.string({ unit: codeUnit }),
    fc.uint8Array(),
    fc.array(tie('value')),
    fc.array(fc.tuple(tie('value'), tie('value'))).map((entries) => new Map(entries)),
  ),
}));

test('every value reads back exactly, and can be stepped over', () => {
  const property = fc.property(value, (original) => {
    const input = new ByteReader(encodeValue(original));
    expect(decodeValue(input.bytes)).toStrictEqual(original);
    skipValue(input);
    expect(input.at).toBe(input.end);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('the bytes and hashes that stored state depends on do not change', () => {
  const bytes = encodeValue([null, true, 5, 300, -1, 0.5, 'ab', 'é', 10n, Uint8Array.of(7), new Map([[1, false]])]);
  expect(bytes.toString('hex')).toBe('0b0b00022504ac02050106000000000000e03f8261620802c3a9070231300a01070c012101');
  expect(hashBytes(bytes, 0, bytes.length)).toMatchInlineSnapshot(`442264905`);
});

test('a record is compressed when that pays, and refused if any byte changes or its format is newer', () => {
  const json = { text: 'repeat '.repeat(500) };
  const bytes = Buffer.from(encodeRecord(json));
  expect([decodeRecord(bytes, 'The record'), bytes.length < 200]).toEqual([json, true]);
  for (const i of range(bytes.length)) {
    expect(() => decodeRecord(bytes.with(i, bytes[i] ^ 1), 'The record')).toThrow('The record is damaged');
    expect(() => decodeRecord(bytes.subarray(0, i), 'The record')).toThrow('The record is damaged');
  }
  bytes[4] = 2;
  bytes.writeUInt32LE(crc32(bytes.subarray(4)));
  expect(() => decodeRecord(bytes, 'The record')).toThrow(/has format 2.*Upgrade/);
});

test('items with a right checksum and wrong content give a JobError or a value, never a crash', async () => {
  const keys = range(60);
  const batch = async (store, round) => {
    const checkpoint = await opened(store, { limits: TINY_LIMITS });
    const [table, collections] = [checkpoint.state(1).table('t'), checkpoint.state(1).collections('c')];
    await Promise.all([table.load(keys), collections.load(range(3))]);
    for (const key of keys) {
      table.set(key, [key, 'é', 2n, new Map([[1, 0.5]])]);
      collections.open(key % 3).set(key + round * 20, [round]);
    }
    await checkpoint.commit({ round });
  };
  const sound = new MemoryStore();
  for (const round of range(3)) await batch(sound, round);

  const random = seeded(1);
  let refused = 0;
  for (const _ of range(500)) {
    const store = new MemoryStore();
    for (const [key, item] of sound.items) store.items.set(key, item);
    const key = random(3) ? [...store.items.keys()][random(store.items.size)] : 'q';
    const name = key === 'q' ? '' : key.slice(1);
    const { bytes, revision } = store.items.get(key);
    const content = Buffer.from(unseal(bytes, key, name));
    for (const _ of range(1 + random(3))) content[random(content.length)] = random(2) ? random(16) : random(256);
    store.items.set(key, { bytes: seal(content, name), revision });
    await batch(store, 3).catch((error) => {
      if (!(error instanceof JobError)) throw error;
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(100);
});

test('long text survives a character of any size at any place', () => {
  for (const length of [19, 20, 23, 127, 128, 300]) {
    for (const odd of ['x', 'é', '€', '😀', '\ud800']) {
      for (const at of [0, length - 4, length - 3, length - 2, length - 1]) {
        const text = ('x'.repeat(at) + odd).padEnd(length, 'x');
        expect(decodeValue(encodeValue([text, 1]))).toEqual([text, 1]);
      }
    }
  }
});
