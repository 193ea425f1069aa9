import { expect, test } from 'vitest';
import { Checkpoint, Fenced } from '../../shared/checkpoint/checkpoint.ts';
import { MemoryStore } from '../../shared/checkpoint/stores/memory.ts';
import { writeValue } from '../../shared/runtime/encoding/values.ts';
import { intercepted, opened, range, seeded, TINY_LIMITS } from './support.ts';

const SEEDS = Number(process.env.SEEDS ?? 20);
const BATCHES = 30;
const OPERATORS = ['a', 'ab'];
const KEYS = range(150).map((i) => (i % 2 ? i : `key ${i}`));
const OWNERS = [null, 'x', 'y', 1, 2n ** 70n];

class Fault extends Error {}

const emptyModel = () => ({
  table: new Map(),
  collections: new Map(OWNERS.map((owner) => [owner, new Map()])),
  sets: new Map(OWNERS.map((owner) => [owner, new Set()])),
  logs: new Map(OWNERS.map((owner) => [owner, []])),
});

/** What each batch does, and the state that it must find. Any writer may run a batch, and all do the same. */
function script(seed) {
  const random = seeded(seed);
  const models = [Object.fromEntries(OPERATORS.map((id) => [id, emptyModel()]))];
  const batches = range(BATCHES).map((batch) => {
    const model = structuredClone(models[batch]);
    const dropped = random(15) === 0 ? [[...OPERATORS, undefined][random(3)]] : [];
    for (const id of OPERATORS) if (dropped.length && (dropped[0] ?? id) === id) model[id] = emptyModel();
    const steps = range([0, 2, 10, 150][random(4)]).map(() => {
      const kinds = ['set', 'set', 'delete', 'add', 'add', 'remove', random(8) ? 'remove' : 'drop'];
      const step = {
        id: OPERATORS[random(2)],
        kind: kinds[random(kinds.length)],
        key: KEYS[random(random(2) ? 6 : KEYS.length)],
        owner: OWNERS[random(OWNERS.length)],
        value: [batch, 'v'.repeat(random(20))],
        blind: random(3) === 0,
      };
      const { table, collections, sets } = model[step.id];
      const set = sets.get(step.owner);
      step.members = range(random(12)).map(() => [KEYS[random(KEYS.length)], random(2)]);
      if (step.kind === 'drop') set.clear();
      step.areNew = step.members.map((member) => set.size < set.add(`${member}`).size);
      apply(step, table, { open: (owner) => collections.get(owner), drop: (owner) => collections.get(owner).clear() });
      return step;
    });
    const logSteps = OPERATORS.flatMap((id) =>
      OWNERS.filter(() => random(2)).map((owner) => {
        const { logs } = model[id];
        const kind = ['blind', 'blind', 'read', 'read', 'trim', random(2) ? 'trim' : 'drop'][random(6)];
        const step = {
          id,
          owner,
          kind,
          count: random(3),
          value: random(4) ? [batch, 'v'.repeat(random(20))] : undefined,
        };
        const kept = kind === 'drop' ? [] : logs.get(owner).slice(kind === 'trim' ? step.count : 0);
        logs.set(owner, step.value ? [...kept, step.value] : kept);
        return { ...step, kept };
      }),
    );
    models.push(model);
    return { dropped, steps, logSteps, payload: random(8) === 0 ? 'p'.repeat(40_000) : '' };
  });
  return { batches, models };
}

function apply({ kind, key, owner, value }, table, collections) {
  if (kind === 'set') table.set(key, value);
  else if (kind === 'delete') table.delete(key);
  else if (kind === 'add') collections.open(owner).set(key, value);
  else if (kind === 'remove') collections.open(owner).delete(key);
  else collections.drop(owner);
}

const sorted = (map) => Array.from(map, (entry) => `${entry}`).sort();

async function expectState(checkpoint, model, keys, owners) {
  for (const id of OPERATORS) {
    const table = checkpoint.state(id).table('t');
    const collections = checkpoint.state(id).collections('t');
    await table.load(keys);
    await collections.load(owners);
    const view = (values, open) => JSON.stringify([keys.map((key) => values.get(key)), owners.map(open).map(sorted)]);
    expect(view(table, (owner) => collections.open(owner).members)).toBe(
      view(model[id].table, (owner) => model[id].collections.get(owner)),
    );
  }
}

async function runBatch(checkpoint, { batches, models }, random) {
  const batch = checkpoint.progress?.batch ?? 0;
  if (batch === BATCHES) return;
  const { dropped, steps, logSteps, payload } = batches[batch];
  if (checkpoint.progress?.payload !== undefined) expect(checkpoint.progress.payload).toBe(payload);
  const some = (list) => list.filter(() => random(4) === 0);
  await expectState(checkpoint, models[batch], some(KEYS), some(OWNERS));
  for (const id of dropped) checkpoint.dropState(id);
  for (const step of steps) {
    const table = checkpoint.state(step.id).table('t');
    const collections = checkpoint.state(step.id).collections('t');
    if (!step.blind) await table.load([step.key]);
    if (!step.blind || step.kind === 'add' || step.kind === 'remove') await collections.load([step.owner]);
    apply(step, table, collections);
    const sets = checkpoint.state(step.id).sets('t');
    if (step.kind === 'drop') sets.drop(step.owner);
    await sets.load([step.owner]);
    expect(step.members.map((member) => sets.open(step.owner).add(...member))).toEqual(step.areNew);
  }
  for (const { id, owner, kind, count, value, kept } of logSteps) {
    const logs = checkpoint.state(id).logs('t');
    if (kind === 'drop') logs.drop(owner);
    else if (kind !== 'blind') await logs.load([owner]);
    if (kind === 'trim') logs.trim(owner, count);
    if (kind !== 'blind') expect(logs.read(owner)).toEqual(kept);
    if (value) logs.append(owner, (out) => writeValue(out, value));
  }
  if (random(5) > 0) await checkpoint.update({ batch, payload });
  await checkpoint.commit({ batch: batch + 1 }, [], random(2) === 0);
}

/**
 * Rivals run the script through crashes and errors before and after any store call, retried writes, writes that land
 * after they were given up, and freezes.
 */
async function simulate(seed, { crashes, rivals }) {
  const plan = script(seed);
  const random = seeded(seed + 1e6);
  const store = new MemoryStore();
  const pause = async (turns) => {
    for (let i = 0; i < turns; i++) await null;
  };
  const late = [];

  const start = () => {
    let dead = false;
    const mishap = (method) => {
      const odds = method === 'putIf' ? 12 : 400;
      if (crashes && random(odds) === 0) dead = true;
      if (dead || random(odds) === 0) throw new Fault();
    };
    const view = intercepted(store, async (call, method) => {
      await pause(random(method === 'putIf' ? 10 : 500) === 0 ? random(4000) : random(3));
      mishap(method);
      if (method === 'putIf' && random(20) === 0) {
        if (random(2)) await call();
        else throw new Fault(`${late.push(pause(random(200)).then(call))}`);
      }
      const result = await call();
      await pause(random(100) === 0 ? random(1000) : 0);
      mishap(method);
      return result;
    });
    const cacheBytes = [0, 20_000, 1e9][random(3)];
    return { checkpoint: new Checkpoint(view, 'q', { cacheBytes, limits: TINY_LIMITS }), isDead: () => dead };
  };

  const work = async () => {
    let process = start();
    for (let fresh = false; process.checkpoint.progress?.batch !== BATCHES; ) {
      try {
        if (!fresh || random(2)) await process.checkpoint.refresh();
        await runBatch(process.checkpoint, plan, random);
        fresh = true;
      } catch (error) {
        if (!(error instanceof Fault || error instanceof Fenced)) throw error;
        fresh = false;
        process.checkpoint.rollback();
        if (process.isDead()) process = start();
        await pause(random(3000));
      }
    }
  };
  await Promise.all(range(rivals).map(work));
  await Promise.all(late);

  const last = await opened(store);
  await expectState(last, plan.models[BATCHES], KEYS, OWNERS);
  await last.destroy();
  return [...store.items.keys()];
}

test.each(range(SEEDS))('seed %i: a writer that crashes keeps the state right, and leaves no orphan', async (seed) => {
  expect(await simulate(seed, { crashes: true, rivals: 1 })).toEqual(['q']);
});

test.each(range(SEEDS))('seed %i: rivals that freeze and crash keep the state right', async (seed) => {
  expect(await simulate(seed, { crashes: seed % 2 === 0, rivals: 3 })).toContain('q');
});
