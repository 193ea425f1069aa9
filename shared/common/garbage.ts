import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const LEAST_GROWTH_BYTES = 64 * 2 ** 20;

type Collect = (options?: { type: 'minor' }) => void;
let collect: Collect | undefined;

function collector(): Collect {
  if (!collect) setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('gc') as Collect;
  return collect;
}

export const collectGarbage = (): void => collector()();

/** Nearly free between batches, when no row is alive. In the middle of one, it would copy every row that is held. */
export const collectYoungGarbage = (): void => collector()({ type: 'minor' });

let isTuned = false;

/**
 * A batch's rows all live to its end, and then all die. V8 would take them for long-lived and put them in the old
 * generation, and would collect early, on several threads that mostly wait for each other.
 */
export function tuneForBatches(): void {
  if (isTuned) return;
  isTuned = true;
  setFlagsFromString('--no-allocation-site-pretenuring --no-minor-gc-task --no-parallel-scavenge');
}

/**
 * Lets the heap double between full collections, or grow by a fixed amount if that is more. With gigabytes to spare V8
 * would let it grow fourfold, and a small heap that may only double is collected in every batch.
 */
export function paceGarbageCollection(): void {
  const old = getHeapSpaceStatistics().filter(({ space_name }) => !space_name.startsWith('new_'));
  const oldBytes = old.reduce((sum, { space_used_size }) => sum + space_used_size, 0);
  setFlagsFromString(`--heap-growing-percent=${Math.round(100 * Math.max(1, LEAST_GROWTH_BYTES / oldBytes))}`);
}
