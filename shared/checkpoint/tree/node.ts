import { Malformed } from '../../runtime/encoding/bytes.ts';
import type { Value } from '../../runtime/values.ts';
import type { BlobRef } from '../chunks.ts';

export const FANOUT = 16;
/** A 30-bit hash has seven whole digits. */
export const MAX_DEPTH = 7;

/** Highest digit first, which leaves the low bits to the hash tables. */
export const branchOf = (hash: number, depth: number): number => (hash >>> (26 - 4 * depth)) & (FANOUT - 1);

export interface HashRange {
  readonly lowestHash: number;
  readonly highestHash: number;
}

export interface RunRef extends BlobRef, HashRange {
  readonly dead: number;
  /** No change in the run is from a later version of the state. */
  readonly version: number;
}

/** A stored list of `FANOUT` nodes. */
export interface ChildrenRef extends BlobRef {
  /** The size of all runs below. */
  readonly total: number;
}

/** The keys whose hashes share a prefix. Runs are oldest first, and newer than everything in the children. */
export interface Node {
  readonly runs: readonly RunRef[];
  readonly children?: ChildrenRef;
}

export const EMPTY_NODE: Node = { runs: [] };

export const bytesOf = (node: Node): number =>
  node.runs.reduce((sum, run) => sum + run.length, node.children?.total ?? 0);

export const blobToValue = (blob: BlobRef): number[] => [blob.claim, blob.index, blob.length];

export function blobFromValue(value: Value): BlobRef {
  const [claim, index, length] = numbersOf(value, 3);
  return { claim, index, length };
}

export function nodeToValue({ runs, children }: Node): Value {
  return [
    runs.map((run) => [...blobToValue(run), run.dead, run.version, run.lowestHash, run.highestHash]),
    children ? [...blobToValue(children), children.total] : null,
  ];
}

export function nodeFromValue(value: Value): Node {
  const [runs, children] = listOf(value, 2);
  return {
    runs: listOf(runs).map((run) => {
      const [claim, index, length, dead, version, lowestHash, highestHash] = numbersOf(run, 7);
      return { claim, index, length, dead, version, lowestHash, highestHash };
    }),
    children: children === null ? undefined : { ...blobFromValue(children), total: numbersOf(children, 4)[3] },
  };
}

export function listOf(value: Value, atLeast = 0): Value[] {
  if (!Array.isArray(value) || value.length < atLeast) throw new Malformed();
  return value;
}

export function numbersOf(value: Value, atLeast = 0): number[] {
  const list = listOf(value, atLeast);
  if (!list.every((item) => Number.isSafeInteger(item) && (item as number) >= 0)) throw new Malformed();
  return list as number[];
}
