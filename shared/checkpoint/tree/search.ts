import type { ByteReader } from '../../runtime/encoding/bytes.ts';
import type { BlobCache } from './blob-cache.ts';
import { branchOf, type Node, type RunRef } from './node.ts';
import { Entry, FIRST, REPLACES, type Run } from './run.ts';

/** One stored entry of a key. */
export interface Fragment {
  readonly payload: ByteReader;
  /** The change is from this version of the state or an earlier one. */
  readonly version: number;
  /** Whether it makes everything older irrelevant. */
  readonly whole: boolean;
  readonly newer: Fragment | undefined;
}

/** A key to look for: a stretch of the search's key bytes. */
export interface Probe {
  readonly start: number;
  readonly end: number;
  readonly hash: number;
  oldest: Fragment | undefined;
}

/** One committed version of the state. */
export interface Snapshot {
  readonly version: number;
  /** The newest changes, which ride in the head. */
  readonly inline: Run;
  readonly root: Node;
}

/** Looks for many keys of one space at once, down only the paths that they take. */
export class Search<P extends Probe> {
  private readonly cache: BlobCache;
  private readonly space: string;
  private readonly keys: Uint8Array;
  private readonly found: (probe: P) => void;
  private readonly entry = new Entry();

  /** `found` is called once for each probe, as early as can be, so that fragments do not pin their runs in memory. */
  constructor(cache: BlobCache, space: string, keys: Uint8Array, found: (probe: P) => void) {
    this.cache = cache;
    this.space = space;
    this.keys = keys;
    this.found = found;
  }

  async run({ inline, version, root }: Snapshot, probes: P[]): Promise<void> {
    this.searchRun(inline, version, probes);
    await this.visit(root, 0, probes);
  }

  /** Makes no promise while all that it needs is in memory. */
  private visit(node: Node, depth: number, probes: P[]): Promise<unknown> | undefined {
    for (let i = node.runs.length - 1; i >= 0 && probes.length > 0; i--) {
      const ref = node.runs[i];
      const cached = this.cache.peek(ref);
      if (cached.run) {
        if (this.searchRun(cached.run, ref.version, probes)) cached.used = true;
      } else if (this.mayHold(ref, probes)) return this.fetchRuns(node, i, depth, probes);
    }
    return this.descend(node, depth, probes);
  }

  private async fetchRuns(node: Node, newest: number, depth: number, probes: P[]): Promise<void> {
    const refs = node.runs.slice(0, newest + 1).filter((ref) => this.mayHold(ref, probes));
    const runs = await Promise.all(refs.map((ref) => this.cache.run(ref)));
    for (let i = refs.length - 1; i >= 0; i--) this.searchRun(runs[i], refs[i].version, probes);
    runs.length = 0;
    await this.descend(node, depth, probes);
  }

  private descend({ children }: Node, depth: number, probes: P[]): Promise<unknown> | undefined {
    if (!children || probes.length === 0) {
      for (const probe of probes) this.finish(probe);
      return undefined;
    }
    const { nodes } = this.cache.peek(children);
    if (nodes) return this.visitChildren(nodes, depth, probes);
    return this.cache.children(children).then((fetched) => this.visitChildren(fetched, depth, probes));
  }

  private visitChildren(nodes: readonly Node[], depth: number, probes: P[]): Promise<unknown> | undefined {
    const groups: P[][] = nodes.map(() => []);
    for (const probe of probes) groups[branchOf(probe.hash, depth)].push(probe);
    const pending: Promise<unknown>[] = [];
    for (let branch = 0; branch < groups.length; branch++) {
      const visit = groups[branch].length > 0 && this.visit(nodes[branch], depth + 1, groups[branch]);
      if (visit) pending.push(visit);
    }
    return pending.length > 0 ? allSettled(pending) : undefined;
  }

  private mayHold(ref: RunRef, probes: P[]): boolean {
    const { filter } = this.cache.peek(ref);
    return probes.some(
      ({ hash, start, end }) =>
        hash >= ref.lowestHash && hash <= ref.highestHash && (filter?.mayHold(hash, this.keys, start, end) ?? true),
    );
  }

  /** Takes the probes that end here out of the list. True if the run held any key. */
  private searchRun(run: Run, version: number, probes: P[]): boolean {
    const section = run.sections.get(this.space);
    if (!section) return false;
    const { entry, keys } = this;
    let held = false;
    let left = 0;
    for (let i = 0; i < probes.length; i++) {
      const probe = probes[i];
      if (section.find(probe.hash, keys, probe.start, probe.end, entry)) {
        held = true;
        const whole = (entry.flags & (REPLACES | FIRST)) !== 0;
        probe.oldest = { payload: entry.payload(), version, whole, newer: probe.oldest };
        if (whole) {
          this.finish(probe);
          continue;
        }
      }
      probes[left++] = probe;
    }
    if (left < probes.length) probes.length = left;
    return held;
  }

  private finish(probe: P): void {
    this.found(probe);
    probe.oldest = undefined;
  }
}

/** Fails only once nothing is still running, so that no straggler touches the state of a later batch. */
export async function allSettled<T>(promises: readonly Promise<T>[]): Promise<T[]> {
  await Promise.allSettled(promises);
  return Promise.all(promises);
}
