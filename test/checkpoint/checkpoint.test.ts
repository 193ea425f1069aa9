import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { Fenced } from '../../shared/checkpoint/checkpoint.ts';
import { MemoryStore } from '../../shared/checkpoint/stores/memory.ts';
import { headOf, intercepted, metered, opened, range, seeded, storedBytes, TINY_LIMITS } from './support.ts';

async function table(checkpoint, keys, operator = 'op') {
  const handle = checkpoint.state(operator).table('t');
  await handle.load(keys);
  return handle;
}

async function collection(checkpoint, key, shared) {
  const handle = checkpoint.state('op').collections('c', shared);
  await handle.load([key]);
  return handle.open(key);
}

async function fill(checkpoint, keys, operator = 'op') {
  const handle = await table(checkpoint, keys, operator);
  for (const key of keys) handle.set(key, `value ${key}`);
  await checkpoint.update('intent');
  await checkpoint.commit('done');
}

const chunkKeys = (store) => [...store.items.keys()].filter((key) => key !== 'q');

test("a collection's cache lasts from batch to batch, but never reaches a new operator", async () => {
  const checkpoint = await opened(new MemoryStore());
  const handle = checkpoint.state('op').collections('c');
  await handle.load(['k']);
  handle.open('k').set(1, 1);
  handle.open('k').cache = 'derived';
  await checkpoint.commit('done');
  await handle.load(['k']);
  expect(handle.open('k').cache).toBe('derived');
  await checkpoint.commit('done');
  expect(await collection(checkpoint, 'k')).toMatchObject({ cache: undefined, members: new Map([[1, 1]]) });
});

describe('the head', () => {
  test('holds a small state itself, and a warm batch is one read and two writes', async () => {
    const { store, meter } = metered();
    const checkpoint = await opened(store);
    await fill(checkpoint, range(20));
    expect(meter).toMatchObject({ reads: 1, writes: 2 });
    await checkpoint.refresh();
    await fill(checkpoint, range(20));
    expect(meter).toMatchObject({ reads: 2, writes: 4 });
    expect(meter.bytesWritten).toBeLessThan(2000);
  });

  test('spills a large intent, which an update leaves apart from pending changes', async () => {
    const store = new MemoryStore();
    const checkpoint = await opened(store);
    const intent = { data: randomBytes(2_000_000).toString('base64') };
    (await table(checkpoint, [1])).set(1, 'pending');
    await checkpoint.update(intent);
    const other = await opened(store);
    expect(other.progress.data === intent.data).toBe(true);
    expect([(await table(other, [1])).get(1), checkpoint.dirty]).toEqual([undefined, true]);
    await checkpoint.commit({});
    expect([chunkKeys(store), checkpoint.dirty]).toEqual([[], false]);
  });

  test('fences an older writer, which removes its chunks', async () => {
    const store = new MemoryStore();
    const old = await opened(store);
    await old.update('intent');
    const handle = await table(old, range(5000));
    for (const key of range(5000)) handle.set(key, 'old');
    await fill(await opened(store), [1]);
    await expect(old.commit('old')).rejects.toThrow(Fenced);
    await expect(old.update('old')).rejects.toThrow(Fenced);
    expect(chunkKeys(store)).toEqual([]);
  });

  test.each([
    ['retried', (call) => call().then(call)],
    ['lost', (call) => call().then(() => Promise.reject(new Error('timeout')))],
  ])('is recognised as its own after a %s reply', async (_, mishap) => {
    const store = intercepted(new MemoryStore(), (call, method) => (method === 'putIf' ? mishap(call) : call()));
    await fill(await opened(store), range(5000));
    expect((await table(await opened(store), [9])).get(9)).toBe('value 9');
  });

  test('still fences a writer after it is destroyed and used again', async () => {
    const store = new MemoryStore();
    const frozen = await opened(store);
    await fill(frozen, range(5000));
    await (await opened(store)).destroy();
    const next = await opened(store);
    expect([next.progress, next.stateBytes, chunkKeys(store)]).toEqual([undefined, 0, []]);
    await fill(next, [1]);
    await expect(frozen.commit('stale')).rejects.toThrow(Fenced);
  });

  test.each(['wiped', 'restored'])('that was %s under a warm instance empties its caches', async (how) => {
    const store = new MemoryStore();
    const warm = await opened(store);
    await fill(warm, [0]);
    const backup = how === 'restored' ? [...store.items] : [];
    await fill(warm, range(5000));
    store.items.clear();
    for (const [key, item] of backup) store.items.set(key, item);
    await fill(await opened(store), range(5000, 5000));
    await warm.refresh();
    const handle = await table(warm, [1, 5001]);
    expect([handle.get(1), handle.get(5001)]).toEqual([undefined, 'value 5001']);
  });
});

describe('state', () => {
  test('rolls back changes, those made in place too', async () => {
    const checkpoint = await opened(new MemoryStore());
    (await table(checkpoint, [1])).set(1, [1]);
    (await collection(checkpoint, 1)).set('m', [1]);
    await checkpoint.commit(0);
    (await table(checkpoint, [1])).get(1).push(2);
    (await collection(checkpoint, 1)).members.get('m').push(2);
    checkpoint.dropState('other');
    checkpoint.rollback();
    expect(checkpoint.dirty).toBe(false);
    expect((await table(checkpoint, [1])).get(1)).toEqual([1]);
    expect((await collection(checkpoint, 1)).members.get('m')).toEqual([1]);
  });

  test('compares keys as a Map does, and refuses one that was not loaded in this batch', async () => {
    const store = new MemoryStore();
    const checkpoint = await opened(store);
    const keys = [-0, '0', 0n, false, null, Number.NaN, '', '\ud800', '\ud801', '__proto__'];
    const handle = await table(checkpoint, keys);
    for (const [i, key] of keys.entries()) handle.set(key, i);
    await checkpoint.commit(0);
    expect(() => handle.get(0)).toThrow('before it was loaded');
    const cold = await table(await opened(store), keys.with(0, 0));
    expect(keys.map((key) => cold.get(key))).toEqual(range(keys.length));
  });

  test('keeps a collection that is used in every batch, even one larger than the cache', async () => {
    const checkpoint = await opened(new MemoryStore(), { cacheBytes: 1000 });
    const handle = checkpoint.state('op').collections('c');
    for (const batch of range(4)) {
      await checkpoint.refresh();
      await handle.load(['hot']);
      const hot = handle.open('hot');
      expect(hot.cache).toBe(batch === 0 ? undefined : 'index');
      for (const member of range(500, batch * 500)) hot.set(member, 1);
      hot.cache = 'index';
      await checkpoint.commit(batch);
    }
  });

  test('sees a collection go that was dropped, filled and dropped again elsewhere', async () => {
    const store = new MemoryStore();
    const [writer, reader] = [await opened(store), await opened(store)];
    const drop = () => writer.state('op').collections('c').drop(1);
    await fill(writer, range(1000));
    (await collection(writer, 1)).set('old', 1);
    await fill(writer, range(150, 1000));
    drop();
    await fill(writer, range(150, 2000));
    (await collection(writer, 1)).set('new', 1);
    await writer.commit(0);
    await reader.refresh();
    expect([...(await collection(reader, 1)).members.keys()]).toEqual(['new']);
    drop();
    await writer.commit(0);
    await reader.refresh();
    expect((await collection(reader, 1)).members.size).toBe(0);
  });

  test("catches up with another instance by reading only that instance's changes", async () => {
    const { store, meter } = metered();
    const [first, second] = [await opened(store), await opened(store)];
    const members = await collection(first, 'big');
    for (const member of range(100_000)) members.set(member, [member]);
    await first.commit(0);
    const untouched = members.members.get(5);
    await second.refresh();
    for (const batch of range(3)) {
      const same = await collection(second, 'big');
      for (const member of range(500, 100_000 + batch * 500)) same.set(member, 1);
      same.delete(batch);
      await second.commit(batch);
    }
    meter.bytesRead = 0;
    await first.refresh();
    const after = (await collection(first, 'big')).members;
    expect([after.size, after.has(2), after.get(5) === untouched]).toEqual([101_497, false, true]);
    expect(meter.bytesRead).toBeLessThan(10_000);
  });

  test('is read along one path when cold, and not at all for most new keys once it has been seen', async () => {
    const { store, meter } = metered();
    const limits = { inlineBytes: 100, nodeBytes: 4000, nodeRuns: 8, backlogFactors: [] };
    const checkpoint = await opened(store, { cacheBytes: 10_000, limits });
    for (const batch of range(10)) await fill(checkpoint, range(5000, batch * 5000));
    meter.reads = 0;
    await table(checkpoint, range(200, 1e6));
    expect(meter.reads).toBeLessThan(20);
    meter.bytesRead = 0;
    expect((await table(await opened(store), [77])).get(77)).toBe('value 77');
    expect(meter.bytesRead).toBeLessThan(checkpoint.stateBytes / 50);
  });

  test('takes fewer writes in a backlog, and is as quick to read once that has ended', async () => {
    const limits = { inlineBytes: 100, nodeBytes: 4000, nodeRuns: 24, backlogFactors: [16, 64] };
    const load = async (inBacklog) => {
      const { store, meter } = metered();
      const checkpoint = await opened(store, { cacheBytes: 10_000, limits });
      for (const batch of range(20)) {
        for (const key of range(5000, batch * 5000)) checkpoint.state('op').table('t').set(key, `value ${key}`);
        await checkpoint.commit(batch, [], inBacklog);
      }
      await checkpoint.commit('a last batch that changes nothing');
      meter.bytesRead = 0;
      expect((await table(await opened(store), [77])).get(77)).toBe('value 77');
      expect(meter.bytesRead).toBeLessThan(checkpoint.stateBytes / 100);
      return meter.writes;
    };
    expect(await load(true)).toBeLessThan(await load(false));
  });

  test("leaves a worker what it derived from its own keys, so that a batch's work does not grow with them", async () => {
    const store = new MemoryStore();
    const [committer, worker] = [await opened(store), await opened(store)];
    await committer.commit(0);
    const own = worker.state('op').collections('c');
    for (const batch of range(4)) {
      await worker.refresh();
      await own.load(['key']);
      const held = own.open('key');
      expect([held.members.size, held.cache ?? 0]).toEqual([batch, batch]);
      held.set(batch, 1);
      held.cache = batch + 1;
      await committer.commit(batch, [worker.takeDelta('op')]);
    }
  });

  test("merges workers' deltas, and each worker then sees the whole", async () => {
    const store = new MemoryStore();
    const options = { limits: TINY_LIMITS };
    const committer = await opened(store, options);
    const workers = [await opened(store, options), await opened(store, options)];
    const expected = new Set();
    for (const batch of range(30)) {
      const lost = batch % 7 === 3;
      const before = new Set(expected);
      const deltas = [];
      for (const [i, worker] of workers.entries()) {
        await worker.refresh();
        const shared = await collection(worker, 'all', 'shared');
        expect(new Set(shared.members.keys())).toEqual(before);
        for (const target of lost
          ? [shared]
          : [shared, { set: (m) => expected.add(m), delete: (m) => expected.delete(m) }]) {
          for (const n of range(8)) target.set(`${i}.${batch}.${n}`, 1);
          for (const n of range(5)) target.delete(`${i}.${batch - 1}.${n}`);
        }
        const own = await table(worker, [i]);
        own.set(i, (own.get(i) ?? 0) + 1);
        deltas.push(worker.takeDelta('op'));
      }
      await committer.commit(batch, lost ? [] : deltas);
      if (lost) await expect(committer.commit(batch, deltas)).rejects.toThrow('is for version');
    }
    expect((await table(committer, [1])).get(1)).toBe(26);
  });
});

describe('storage', () => {
  test('is given back by deleted keys, dropped collections and dropped operators', async () => {
    const store = new MemoryStore();
    const checkpoint = await opened(store);
    await fill(checkpoint, range(30_000));
    await fill(checkpoint, range(30_000), 'gone');
    for (const key of range(3)) {
      const members = await collection(checkpoint, key);
      for (const member of range(50_000)) members.set(`member ${member}`, 1);
    }
    await checkpoint.commit(0);

    const cold = await opened(store);
    const sizes = [cold.stateBytes];
    const commit = () => cold.commit(0).then(() => sizes.push(cold.stateBytes));
    for (const key of range(2)) cold.state('op').collections('c').drop(key);
    await commit();
    const last = await collection(cold, 2);
    for (const member of range(50_000)) last.delete(`member ${member}`);
    await commit();
    cold.dropState('gone');
    await commit();
    for (const key of range(30_000)) cold.state('op').table('t').delete(key);
    await commit();
    for (const i of range(4)) expect(sizes[i] - sizes[i + 1]).toBeGreaterThan(300_000);
    expect([cold.stateBytes, chunkKeys(store)]).toEqual([0, []]);
  });

  test('stays bounded while keys come and go', async () => {
    const store = new MemoryStore();
    const checkpoint = await opened(store, {
      limits: { inlineBytes: 200, nodeBytes: 2000, nodeRuns: 8, backlogFactors: [] },
    });
    const random = seeded(1);
    const peaks = [0, 0];
    const batches = Number(process.env.BATCHES ?? 6000);
    for (const batch of range(batches)) {
      const handle = await table(checkpoint, [batch, batch - 1000]);
      handle.set(batch, `value ${random(1e9)}`);
      handle.delete(batch - 1000);
      (await collection(checkpoint, batch >> 6)).set(batch, 1);
      checkpoint
        .state('op')
        .collections('c')
        .drop((batch >> 6) - 3);
      await checkpoint.update(batch);
      await checkpoint.commit(batch);
      if (batch % 50 === 0)
        peaks[Number(batch > batches / 2)] = Math.max(peaks[Number(batch > batches / 2)], storedBytes(store));
    }
    expect(peaks[1]).toBeLessThan(Math.min(peaks[0] * 1.3, 80_000));
  });

  test('that is damaged, swapped or missing is named, unless the head has moved on', async () => {
    const store = new MemoryStore();
    const writer = await opened(store);
    await fill(writer, range(1000));
    await fill(writer, range(300));
    const [key, otherKey] = chunkKeys(store);
    const item = store.items.get(key);
    const load = async () => table(await opened(store), [999]);
    for (const bytes of [item.bytes.with(50, ~item.bytes[50]), new Uint8Array(), store.items.get(otherKey).bytes]) {
      store.items.set(key, { bytes, revision: 0 });
      await expect(load()).rejects.toThrow(`Checkpoint chunk ${key} is damaged`);
    }
    store.items.delete(key);
    await expect(load()).rejects.toThrow(`Checkpoint chunk ${key} is missing`);

    store.items.set(key, item);
    const overtaken = await opened(store);
    await fill(writer, range(3000));
    expect(headOf(store).garbage).toHaveLength(2);
    await expect(table(overtaken, [999])).rejects.toThrow(Fenced);
  });
});
