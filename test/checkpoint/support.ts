import { Checkpoint } from '../../shared/checkpoint/checkpoint.ts';
import { decodeHead } from '../../shared/checkpoint/head.ts';
import { MemoryStore } from '../../shared/checkpoint/stores/memory.ts';

/** Makes a deep tree out of a few hundred keys. */
export const TINY_LIMITS = { inlineBytes: 60, nodeBytes: 200, nodeRuns: 4, backlogFactors: [4, 16] };

/** Gives whole numbers below its argument, the same ones for the same seed. */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return (below: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    return Math.floor(((state >>> 0) / 2 ** 32) * below);
  };
}

export const range = (count: number, from = 0) => Array.from({ length: count }, (_, i) => from + i);

/** A view of `store` whose every call goes through `around`. */
export function intercepted(store, around: (call: () => Promise<unknown>, method: string, args) => Promise<unknown>) {
  const methods = ['get', 'put', 'putIf', 'delete'].map((method) => [
    method,
    (...args) => around(() => store[method](...args), method, args),
  ]);
  return { ...Object.fromEntries(methods), close() {} };
}

/** A view of `store` that counts its traffic. */
export function metered(store = new MemoryStore()) {
  const meter = { reads: 0, bytesRead: 0, writes: 0, bytesWritten: 0 };
  const view = intercepted(store, async (call, method, [, bytes]) => {
    const result = await call();
    if (method === 'get') {
      meter.reads++;
      meter.bytesRead += result?.bytes.length ?? 0;
    } else if (bytes) {
      meter.writes++;
      meter.bytesWritten += bytes.length;
    }
    return result;
  });
  return { store: view, meter };
}

export async function opened(store, options = {}) {
  const checkpoint = new Checkpoint(store, 'q', options);
  await checkpoint.refresh();
  return checkpoint;
}

export const storedBytes = (store: MemoryStore) =>
  [...store.items.values()].reduce((sum, item) => sum + item.bytes.length, 0);

export const headOf = (store: MemoryStore) => decodeHead(store.items.get('q').bytes, 'q');
