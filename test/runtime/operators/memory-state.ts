// A State for operator tests. It holds operators to the contract more strictly than the real stores do.
import { ByteReader, ByteWriter } from '../../../shared/runtime/encoding/bytes.ts';
import { readValue } from '../../../shared/runtime/encoding/values.ts';

/** A seeded generator of numbers in [0, 1). */
export function seeded(seed) {
  let state = seed >>> 0;
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), 1 | state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

function shuffled(items, random) {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

/** A deep copy that refuses anything but a Value. */
function copy(value) {
  if (value === null || ['boolean', 'number', 'bigint', 'string'].includes(typeof value)) return value;
  if (Array.isArray(value)) return Array.from(value, copy);
  if (value instanceof Map) return new Map(Array.from(value, ([key, item]) => [copy(key), copy(item)]));
  if (value instanceof Uint8Array) return Uint8Array.from(value);
  throw new Error(`${String(value)} is not a Value, so it cannot be stored`);
}

function entryOf(map, key, create) {
  if (!map.has(key)) map.set(key, create());
  return map.get(key);
}

/**
 * Using a key that this batch has not loaded throws. `commit` copies only what was set or deleted, so a change made in
 * place and not set again is lost by `restart`, which also forgets caches and shuffles members.
 */
export class MemoryState {
  /** Name -> key -> value, or Map of members. */
  stored = new Map();
  /** Counts of keys and members loaded, and of those written, since they were last zeroed. */
  reads = 0;
  writes = 0;
  #live = new Map();
  #loaded = new Map();
  #commits = [];
  #version = 0;
  #random;

  constructor(seed = 1) {
    this.#random = seeded(seed);
  }

  table(name) {
    const { stored, live, load, check } = this.#open(name, (value) => (value === undefined ? value : copy(value)));
    const write = (key, value) => {
      check(key);
      live().set(key, value);
      this.#commits.push(() => (value === undefined ? stored.delete(key) : stored.set(key, copy(value))));
    };
    return {
      load,
      get: (key) => check(key) && live().get(key),
      set: write,
      delete: (key) => write(key, undefined),
    };
  }

  collections(name) {
    const restore = (members, key) => {
      const collection = {
        members: new Map(shuffled([...copy(members ?? new Map())], this.#random)),
        cache: undefined,
        set: (member, value) => {
          check(key);
          collection.members.set(member, value);
          this.#commits.push(() => entryOf(stored, key, () => new Map()).set(member, copy(value)));
        },
        delete: (member) => {
          check(key);
          collection.members.delete(member);
          this.#commits.push(() => stored.get(key)?.delete(member) && stored.get(key).size === 0 && stored.delete(key));
        },
      };
      return collection;
    };
    const { stored, live, load, check } = this.#open(name, restore);
    return {
      load,
      open: (key) => check(key) && live().get(key),
      drop: (key) => {
        live().set(key, restore(undefined, key));
        this.#commits.push(() => stored.delete(key));
      },
    };
  }

  sets(name) {
    const collections = this.collections(name);
    const add = (collection, member, tag) => {
      const tagged = `${tag} ${typeof member} ${member}`;
      return !collection.members.has(tagged) && !collection.set(tagged, 1);
    };
    const addAll = (collection, { out }) => {
      let added = 0;
      for (const input = new ByteReader(out.view()); input.at < input.end; )
        if (add(collection, readValue(input), readValue(input))) added++;
      return added;
    };
    const setOf = (collection) => ({ add: add.bind(null, collection), addAll: addAll.bind(null, collection) });
    return { ...collections, open: (key) => setOf(collections.open(key)) };
  }

  logs(name) {
    const collections = this.collections(name);
    const stored = this.stored.get(name);
    const names = (key) => [...collections.open(key).members.keys()].sort((a, b) => a - b);
    return {
      ...collections,
      read: (key) => names(key).map((member) => collections.open(key).members.get(member)),
      trim(key, count) {
        for (const member of names(key).slice(0, count)) collections.open(key).delete(member);
      },
      append: (key, write) => {
        const out = new ByteWriter();
        write(out);
        const value = readValue(new ByteReader(out.view()));
        const member = this.#version;
        this.#live.get(name)?.delete(key);
        this.#loaded.get(name)?.delete(key);
        this.#commits.push(() => entryOf(stored, key, () => new Map()).set(member, value));
      },
    };
  }

  /** Ends a batch. */
  commit() {
    this.writes += this.#commits.length;
    for (const apply of this.#commits.splice(0)) apply();
    this.#loaded.clear();
    this.#version++;
  }

  restart() {
    this.#live.clear();
  }

  /** How many values and members are stored. */
  get size() {
    let size = 0;
    for (const keys of this.stored.values())
      for (const value of keys.values()) size += value instanceof Map ? value.size : 1;
    return size;
  }

  #open(name, restore) {
    const stored = entryOf(this.stored, name, () => new Map());
    const live = () => entryOf(this.#live, name, () => new Map());
    const loaded = () => entryOf(this.#loaded, name, () => new Set());
    const load = async (keys) => {
      const wanted = [...keys];
      await null;
      for (const key of wanted) {
        loaded().add(key);
        if (live().has(key)) continue;
        const value = stored.get(key);
        this.reads += value instanceof Map ? value.size : 1;
        live().set(key, restore(value, key));
      }
    };
    const check = (key) => {
      if (!loaded().has(key)) throw new Error(`Key ${String(key)} of ${name} was used without being loaded`);
      return true;
    };
    return { stored, live, load, check };
  }
}
