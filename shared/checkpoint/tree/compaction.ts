import { type ChunkWriter, MissingChunk } from '../chunks.ts';
import { Damaged } from '../envelope.ts';
import type { BlobCache } from './blob-cache.ts';
import { mergeRuns, splitRun, withoutSpaces } from './merge.ts';
import {
  branchOf,
  bytesOf,
  type ChildrenRef,
  EMPTY_NODE,
  FANOUT,
  type HashRange,
  MAX_DEPTH,
  type Node,
  type RunRef,
} from './node.ts';
import { EMPTY_RUN, type Run } from './run.ts';
import { allSettled } from './search.ts';

/** Tuning only: a tree that was written with any limits can be read and extended with any others. */
export interface TreeLimits {
  /** The most that changes may weigh and still ride in the head. */
  readonly inlineBytes: number;
  /** The weight of runs at which a node passes them to its children. */
  readonly nodeBytes: number;
  readonly nodeRuns: number;
  /** For the top levels, how many times its usual weight a node gathers in a backlog. It then passes down fewer and larger runs. */
  readonly backlogFactors: readonly number[];
}

export const DEFAULT_LIMITS: TreeLimits = { inlineBytes: 1200, nodeBytes: 192_000, nodeRuns: 24, backlogFactors: [64] };

/** The commit that ends a backlog may rewrite 300 MB. That suits a disk, but might outlast a function. */
export const DISK_LIMITS: TreeLimits = { ...DEFAULT_LIMITS, backlogFactors: [16, 64] };

/** Subtrees up to this size are rewritten all at once; larger ones a child at a time, to bound memory. */
const CONCURRENT_BYTES = 16_000_000;

const NO_CHILDREN: readonly Node[] = new Array(FANOUT).fill(EMPTY_NODE);

/** Deletions are small but free much, so they count for what they free: that carries them down to it. */
export const weightOf = (length: number, dead: number): number => length + 2 * dead;

const weightOfRuns = (refs: readonly RunRef[]): number =>
  refs.reduce((sum, ref) => sum + weightOf(ref.length, ref.dead), 0);

const freesMuch = (dead: number, below: ChildrenRef): boolean => 3 * dead > below.total;

const hasSeveralHashes = ({ lowestHash, highestHash }: HashRange): boolean => lowestHash < highestHash;

/** A run that is not stored yet. */
interface Change {
  readonly run: Run;
  readonly version: number;
}

/** One commit's copy-on-write changes to the tree. */
export class Compaction {
  private readonly cache: BlobCache;
  private readonly writer: ChunkWriter;
  private readonly limits: TreeLimits;
  private readonly inBacklog: boolean;

  /** `inBacklog` says that another commit follows at once. */
  constructor(cache: BlobCache, writer: ChunkWriter, limits: TreeLimits, inBacklog: boolean) {
    this.inBacklog = inBacklog;
    this.cache = cache;
    this.writer = writer;
    this.limits = limits;
  }

  /** `branch` is the node's place among its siblings. */
  async insert(node: Node, change: Change, depth = 0, branch = 0): Promise<Node> {
    await this.writer.keepUp();
    const { runs, children } = node;
    // Siblings fill at one pace. Unequal limits keep them from all emptying in the same commit.
    const limit = this.limits.nodeBytes * (1 + branch / FANOUT);
    const weight = weightOfRuns(runs) + weightOf(change.run.bytes.length, change.run.dead);
    const dead = runs.reduce((sum, ref) => sum + ref.dead, change.run.dead);
    // A leaf is rewritten when it has doubled, so that each byte is rewritten a bounded number of times.
    const hasRoom = children
      ? weight <= limit && !freesMuch(dead, children)
      : weight <= 2 * (runs[0]?.length ?? 0) && !this.hasGathered(node);
    const factor = (this.inBacklog && runs.length < this.limits.nodeRuns && this.limits.backlogFactors[depth]) || 0;
    if (hasRoom || weight <= factor * limit) return this.append(node, change);

    if (!children && depth < MAX_DEPTH && startsWithLargeKey(runs, change.run, limit)) {
      // The large key is about to get a leaf of its own, and can move there without being rewritten.
      const leaves = NO_CHILDREN.with(branchOf(runs[0].lowestHash, depth), { runs: [runs[0]] });
      return this.passDown(await this.merge(runs.slice(1), change, false), leaves, depth);
    }

    const merged = await this.merge(runs, change, !children);
    const { run } = merged;
    if (!children) {
      const divisible = hasSeveralHashes(run.hashRange()) && depth < MAX_DEPTH;
      if (run.bytes.length <= limit || !divisible) return { runs: this.write(merged) };
    } else if (weightOf(run.bytes.length, run.dead) <= limit / 4 && !freesMuch(run.dead, children)) {
      // The same few keys keep changing.
      return { runs: this.write(merged), children };
    }
    return this.passDown(merged, await this.takeChildren(children), depth);
  }

  /** Passes down what a backlog left in the top levels, where a cold reader would have to read all of it. */
  async drain(gathered: Node, depth = 0, branch = 0): Promise<Node> {
    let node = gathered;
    if (this.hasGathered(node)) {
      // It may have to read back what this commit has written.
      await this.writer.finish();
      const { version } = node.runs[node.runs.length - 1];
      node = await this.insert(node, { run: EMPTY_RUN, version }, depth, branch);
    }
    if (!node.children || depth + 1 >= this.limits.backlogFactors.length) return node;
    if (!(await this.cache.children(node.children)).some(this.hasGathered)) return node;
    const children = await this.takeChildren(node.children);
    return this.parentOf(node.runs, await mapNodes(children, (child, place) => this.drain(child, depth + 1, place)));
  }

  /** Whether it holds more than any node does outside a backlog, large single keys aside. */
  private readonly hasGathered = ({ runs }: Node): boolean =>
    bytesOf({ runs: runs.filter(hasSeveralHashes) }) > 4 * this.limits.nodeBytes;

  /** Rewrites the runs that hold a dropped space. It reads the whole tree. */
  async dropSpaces(node: Node, isDropped: (space: string) => boolean): Promise<Node> {
    await this.writer.keepUp();
    const kept = await allSettled(
      node.runs.map(async (ref) => {
        const run = await this.cache.run(ref);
        const rest = withoutSpaces(run, isDropped);
        if (rest === run) return [ref];
        this.cache.retire(this.writer, ref);
        return this.write({ run: rest, version: ref.version });
      }),
    );
    if (!node.children) return { runs: kept.flat() };
    return this.parentOf(
      kept.flat(),
      await mapNodes(await this.takeChildren(node.children), (child) => this.dropSpaces(child, isDropped)),
    );
  }

  /** Retires the whole tree, reading only its node lists. A lost list must not stop a reset, so what it named leaks. */
  async dropAll({ runs, children }: Node): Promise<Node> {
    for (const ref of runs) this.cache.retire(this.writer, ref);
    if (!children) return EMPTY_NODE;
    const below = await this.takeChildren(children).catch((error) =>
      error instanceof MissingChunk || error instanceof Damaged ? [] : Promise.reject(error),
    );
    await mapNodes(below, (child) => this.dropAll(child));
    return EMPTY_NODE;
  }

  /** Adds a run. When there are too many, the newest and smallest become one. */
  private async append({ runs, children }: Node, change: Change): Promise<Node> {
    if (runs.length < this.limits.nodeRuns) return { runs: [...runs, ...this.write(change)], children };
    let kept = runs.length - Math.ceil(this.limits.nodeRuns / 4);
    while (kept > 0 && 2 * runs[kept - 1].length <= bytesOf({ runs: runs.slice(kept) })) kept--;
    const merged = await this.merge(runs.slice(kept), change, kept === 0 && !children);
    return { runs: [...runs.slice(0, kept), ...this.write(merged)], children };
  }

  private async merge(refs: readonly RunRef[], change: Change, bottom: boolean): Promise<Change> {
    const runs = await allSettled(refs.map((ref) => this.cache.run(ref)));
    for (const ref of refs) this.cache.retire(this.writer, ref);
    return { run: mergeRuns([...runs, change.run], bottom), version: change.version };
  }

  private write({ run, version }: Change): RunRef[] {
    return run.count > 0 ? [this.cache.writeRun(this.writer, run, version)] : [];
  }

  private async passDown({ run, version }: Change, nodes: readonly Node[], depth: number): Promise<Node> {
    const parts = splitRun(run, depth);
    const changed = await mapNodes(nodes, async (child, branch) => {
      const part = parts[branch];
      parts[branch] = undefined;
      return part ? this.insert(child, { run: part, version }, depth + 1, branch) : child;
    });
    return this.parentOf([], changed);
  }

  /** Reads a list of nodes that is about to be replaced. */
  private async takeChildren(ref: ChildrenRef | undefined): Promise<readonly Node[]> {
    if (!ref) return NO_CHILDREN;
    const nodes = await this.cache.children(ref);
    this.cache.retire(this.writer, ref);
    return nodes;
  }

  private parentOf(runs: readonly RunRef[], nodes: readonly Node[]): Node {
    if (nodes.every((node) => bytesOf(node) === 0)) return { runs };
    return { runs, children: this.cache.writeChildren(this.writer, nodes) };
  }
}

/** Whether the oldest run is a single large key, and other keys have joined it. */
function startsWithLargeKey(runs: readonly RunRef[], incoming: Run, limit: number): boolean {
  if (runs.length === 0 || runs[0].length < limit / 2) return false;
  const isAlone = (run: HashRange): boolean =>
    run.lowestHash === runs[0].lowestHash && run.highestHash === runs[0].lowestHash;
  return isAlone(runs[0]) && ![...runs, incoming.hashRange()].every(isAlone);
}

async function mapNodes(
  nodes: readonly Node[],
  change: (node: Node, branch: number) => Promise<Node>,
): Promise<Node[]> {
  if (nodes.reduce((sum, node) => sum + bytesOf(node), 0) <= CONCURRENT_BYTES) return allSettled(nodes.map(change));
  const changed: Node[] = [];
  for (const node of nodes) changed.push(await change(node, changed.length));
  return changed;
}
