import { decodeValue, encodeValue } from '../../runtime/encoding/values.ts';
import type { BlobRef, Chunks, ChunkWriter } from '../chunks.ts';
import { Filter } from './filter.ts';
import {
  bytesOf,
  type ChildrenRef,
  FANOUT,
  listOf,
  type Node,
  nodeFromValue,
  nodeToValue,
  type RunRef,
} from './node.ts';
import { Run } from './run.ts';

/** What is known of one blob. A run that is evicted leaves its filter. */
export interface Cached {
  run?: Run;
  filter?: Filter;
  nodes?: readonly Node[];
  /** Set by a reader, cleared by eviction, which spares it once. */
  used: boolean;
}

const TIDY_SLACK = 256;

const idOf = (blob: BlobRef): string => `${blob.claim}.${blob.index}`;

/** The tree's blobs. They are immutable, so what is cached stays true whoever commits. */
export class BlobCache {
  /** The most that runs may hold. Filters and node lists, which are far smaller, come on top. */
  private readonly budget: number;
  private readonly chunks: Chunks;
  private readonly byId = new Map<string, Cached>();
  /** Spares lookups the making of an id. */
  private readonly byRef = new WeakMap<BlobRef, Cached>();
  private readonly resident = new Set<Cached>();
  private residentBytes = 0;
  private tidyAt = TIDY_SLACK;
  private readonly fetching = new Map<Cached, Promise<Run>>();

  constructor(chunks: Chunks, budget: number) {
    this.chunks = chunks;
    this.budget = budget;
  }

  peek(ref: BlobRef): Cached {
    let cached = this.byRef.get(ref);
    if (!cached) {
      cached = this.byId.get(idOf(ref)) ?? { run: undefined, filter: undefined, nodes: undefined, used: false };
      this.byId.set(idOf(ref), cached);
      this.byRef.set(ref, cached);
    }
    return cached;
  }

  async run(ref: RunRef): Promise<Run> {
    const cached = this.peek(ref);
    if (cached.run) return cached.run;
    let fetch = this.fetching.get(cached);
    if (!fetch) {
      fetch = this.chunks
        .read(ref, (bytes) => this.admit(cached, new Run(bytes)))
        .finally(() => this.fetching.delete(cached));
      this.fetching.set(cached, fetch);
    }
    return fetch;
  }

  async children(ref: ChildrenRef): Promise<readonly Node[]> {
    const cached = this.peek(ref);
    cached.nodes ??= await this.chunks.read(ref, (bytes) => listOf(decodeValue(bytes), FANOUT).map(nodeFromValue));
    return cached.nodes;
  }

  writeRun(writer: ChunkWriter, run: Run, version: number): RunRef {
    const { lowestHash, highestHash } = run.hashRange();
    const { claim, index, length } = writer.write(run.bytes);
    const ref = { claim, index, length, dead: run.dead, version, lowestHash, highestHash };
    this.admit(this.peek(ref), run);
    return ref;
  }

  writeChildren(writer: ChunkWriter, nodes: readonly Node[]): ChildrenRef {
    const total = nodes.reduce((sum, node) => sum + bytesOf(node), 0);
    const ref = { ...writer.write(encodeValue(nodes.map(nodeToValue))), total };
    this.peek(ref).nodes = nodes;
    return ref;
  }

  /** Marks a blob as superseded by what `writer` writes. */
  retire(writer: ChunkWriter, ref: BlobRef): void {
    writer.garbage.push(ref);
    this.forget(idOf(ref));
  }

  /** Now and then, forgets all that `root` does not lead to in memory: mostly what other writers have superseded. */
  tidy(root: Node): void {
    if (this.byId.size < this.tidyAt) return;
    const live = new Set<string>();
    const visit = ({ runs, children }: Node): void => {
      for (const run of runs) live.add(idOf(run));
      if (!children) return;
      live.add(idOf(children));
      this.peek(children).nodes?.forEach(visit);
    };
    visit(root);
    for (const id of this.byId.keys()) if (!live.has(id)) this.forget(id);
    this.tidyAt = 2 * this.byId.size + TIDY_SLACK;
  }

  private forget(id: string): void {
    const cached = this.byId.get(id);
    if (cached) this.release(cached);
    this.byId.delete(id);
  }

  private admit(cached: Cached, run: Run): Run {
    cached.run = run;
    cached.used = true;
    this.resident.add(cached);
    this.residentBytes += run.memoryBytes;
    if (this.residentBytes > this.budget) this.evict();
    return run;
  }

  private evict(): void {
    for (const cached of this.resident) {
      if (this.residentBytes <= this.budget * 0.9) return;
      if (cached.used) {
        cached.used = false;
        this.resident.delete(cached);
        this.resident.add(cached);
      } else {
        if (cached.run) cached.filter ??= new Filter(cached.run);
        this.release(cached);
      }
    }
  }

  private release(cached: Cached): void {
    this.residentBytes -= cached.run?.memoryBytes ?? 0;
    cached.run = undefined;
    this.resident.delete(cached);
  }
}
