import { getHeapStatistics } from 'node:v8';
import { collectGarbage } from './garbage.ts';

/** The batch in hand will not fit the time or memory that is left. Nothing durable has been written for it. */
export class BatchTooLarge extends Error {}

const MB = 2 ** 20;
/** The heap's limit counts the young generation, which long-lived data cannot use. */
const YOUNG_GENERATION_BYTES = 48 * MB;

/** What long-lived data may fill. */
export const heapBytes = (): number => Math.max(getHeapStatistics().heap_size_limit - YOUNG_GENERATION_BYTES, 32 * MB);

/** Stops a batch while there is still room to try a smaller one. `coming` bytes are about to be taken. */
export function checkMemory(coming = 0): void {
  const heapIsOver = (share: number): boolean => getHeapStatistics().used_heap_size + coming > heapBytes() * share;
  if (!heapIsOver(0.85)) return;
  // Much of it may be garbage.
  collectGarbage();
  if (heapIsOver(0.7))
    throw new BatchTooLarge(`it needs more than this process's ${Math.round(heapBytes() / MB)} MB of heap`);
}

const BYTES_BETWEEN_CHECKS = 4 * MB;
/** A guess that suits a row of a few columns, with its place in a list or a map. */
const ROW_BYTES = 256;
let unchecked = 0;

/** For code that can make far more than it was given, between two of the engine's own checks. */
export function allocating(bytes = ROW_BYTES): void {
  unchecked += bytes;
  if (unchecked < BYTES_BETWEEN_CHECKS) return;
  unchecked = 0;
  checkMemory(bytes);
}

/** Counts what an operator keeps off the heap until its batch ends. It must fit the same memory, and so must its stored copy. */
export class OffHeapMeter {
  #bytes = 0;
  #checkAt = BYTES_BETWEEN_CHECKS;

  add(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes < this.#checkAt) return;
    this.#checkAt = this.#bytes + BYTES_BETWEEN_CHECKS;
    checkMemory(2 * this.#bytes);
  }

  clear(): void {
    this.#bytes = 0;
    this.#checkAt = BYTES_BETWEEN_CHECKS;
  }
}
