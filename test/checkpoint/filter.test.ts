import { expect, it } from 'vitest';
import { Filter } from '../../shared/checkpoint/tree/filter.ts';
import { REPLACES, RunBuilder } from '../../shared/checkpoint/tree/run.ts';
import { ByteWriter, hashBytes } from '../../shared/runtime/encoding/bytes.ts';
import { encodeValue } from '../../shared/runtime/encoding/values.ts';
import { range } from './support.ts';

it.each([(n) => n, (n) => `user-${n}`])("admits a run's keys, and hardly any others", (keyOf) => {
  const keys = range(105_000).map((n) => encodeValue(keyOf(n)));
  const held = keys.splice(0, 5000);
  const out = new RunBuilder();
  out.begin('space');
  for (const key of held) out.add(key, 0, key.length, REPLACES, 0, new ByteWriter());
  const filter = new Filter(out.finish());
  const admits = (key) => filter.mayHold(hashBytes(key, 0, key.length), key, 0, key.length);
  expect(held.every(admits)).toBe(true);
  expect(keys.filter(admits).length).toBeLessThan(150);
});
