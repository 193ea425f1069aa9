import { damaged, parsing, sealChunk, sealPlain, unseal } from './envelope.ts';
import type { Store } from './store.ts';

/** Immutable bytes, stored as consecutive chunks of one claim. */
export interface BlobRef {
  /** The revision of the head that its writer held. Only one writer ever holds a revision. */
  readonly claim: number;
  /** The number of its first chunk. */
  readonly index: number;
  readonly length: number;
}

/** Content in a chunk. It fits an item even if it does not compress. */
const CHUNK_BYTES = 360_000;
/** Requests in flight. Part of the format: it bounds the gaps in what a killed writer leaves. */
const WINDOW = 16;

const chunkCount = (length: number): number => Math.max(1, Math.ceil(length / CHUNK_BYTES));

export class MissingChunk extends Error {}

/** The chunks of one checkpoint. */
export class Chunks {
  private readonly store: Store;
  private readonly prefix: string;
  private inFlight = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(store: Store, prefix: string) {
    this.store = store;
    this.prefix = prefix;
  }

  /** Throws `MissingChunk`, since only the head can tell a lost chunk from a collected one. */
  async read<T>(blob: BlobRef, parse: (bytes: Buffer) => T): Promise<T> {
    const keys = this.keysOf(blob);
    const parts = await Promise.all(
      keys.map(async (key) => {
        const item = await this.inTurn(() => this.store.get(key));
        if (!item) throw new MissingChunk(key);
        return unseal(item.bytes, `Checkpoint chunk ${key}`, key.slice(key.lastIndexOf('/')));
      }),
    );
    const what = `Checkpoint chunk ${keys[0]}`;
    const bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    if (bytes.length !== blob.length) throw damaged(what, 'is damaged: its length is wrong');
    return parsing(what, () => parse(bytes));
  }

  async put(claim: number, index: number, content: Uint8Array): Promise<void> {
    const key = this.keyOf(claim, index);
    const name = key.slice(key.lastIndexOf('/'));
    await this.store.put(key, this.store.cheapBytes ? sealPlain(content, name) : await sealChunk(content, name));
  }

  async delete(blobs: readonly BlobRef[]): Promise<void> {
    await Promise.all(
      blobs.flatMap((blob) => this.keysOf(blob)).map((key) => this.inTurn(() => this.store.delete(key))),
    );
  }

  /** Deletes what was written under a claim that no head will ever use. Without `count`, finds out how much that is. */
  async deleteClaim(claim: number, count?: number): Promise<void> {
    // Last to first, so that what is left after a crash can still be found.
    for (let end = count ?? (await this.countWritten(claim)); end > 0; ) {
      const start = end === 1 ? 0 : Math.max(1, end - WINDOW);
      await Promise.all(this.range(claim, start, end).map((key) => this.store.delete(key)));
      end = start;
    }
  }

  /** An upper bound. A writer starts no chunk before chunk 0 and the one `WINDOW` before it are stored. */
  private async countWritten(claim: number): Promise<number> {
    for (let start = 0, end = 1; ; start = end, end += WINDOW) {
      const items = await Promise.all(this.range(claim, start, end).map((key) => this.store.get(key)));
      if (!items.some(Boolean)) return start;
    }
  }

  private keyOf(claim: number, index: number): string {
    return `${this.prefix}.${claim}.${index}`;
  }

  private range(claim: number, start: number, end: number): string[] {
    return Array.from({ length: end - start }, (_, i) => this.keyOf(claim, start + i));
  }

  private keysOf({ claim, index, length }: BlobRef): string[] {
    return this.range(claim, index, index + chunkCount(length));
  }

  private async inTurn<T>(request: () => Promise<T>): Promise<T> {
    if (this.inFlight < WINDOW) this.inFlight++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await request();
    } finally {
      const next = this.waiting.pop();
      if (next) next();
      else this.inFlight--;
    }
  }
}

/** Writes the chunks of one claim in the background, and notes the blobs that they supersede. */
export class ChunkWriter {
  readonly claim: number;
  readonly garbage: BlobRef[] = [];
  private readonly chunks: Chunks;
  /** These never reject: the first failure is kept, and stops all later writes. */
  private readonly writes: Promise<void>[] = [];
  private failure: { error: unknown } | undefined;

  constructor(chunks: Chunks, claim: number) {
    this.chunks = chunks;
    this.claim = claim;
  }

  get count(): number {
    return this.writes.length;
  }

  write(bytes: Uint8Array): BlobRef {
    const blob = { claim: this.claim, index: this.count, length: bytes.length };
    for (let part = 0; part < chunkCount(bytes.length); part++) {
      this.writes.push(this.put(this.count, bytes.subarray(part * CHUNK_BYTES, (part + 1) * CHUNK_BYTES)));
    }
    return blob;
  }

  /** Waits until few writes are outstanding, which bounds the memory that they hold. */
  async keepUp(): Promise<void> {
    await this.writes[this.count - 4 * WINDOW];
    if (this.failure) throw this.failure.error;
  }

  async finish(): Promise<void> {
    await Promise.all(this.writes);
    if (this.failure) throw this.failure.error;
  }

  /** Starts no more writes, and waits for those under way. */
  async abort(error: unknown): Promise<void> {
    this.failure ??= { error };
    await Promise.all(this.writes);
  }

  private async put(index: number, content: Uint8Array): Promise<void> {
    if (index > 0) await this.writes[Math.max(0, index - WINDOW)];
    if (this.failure) return;
    try {
      await this.chunks.put(this.claim, index, content);
    } catch (error) {
      this.failure ??= { error };
    }
  }
}
