import { decodeValue, encodeValue } from '../runtime/encoding/values.ts';
import { type BlobRef, Chunks, ChunkWriter, MissingChunk } from './chunks.ts';
import { damaged } from './envelope.ts';
import { Fenced } from './fenced.ts';
import { type Content, decodeHead, encodeHead, type Head, newHead, newToken } from './head.ts';
import type { Store } from './store.ts';
import { blobFromValue, blobToValue, listOf } from './tree/node.ts';

/** A longer list of superseded blobs is stored apart from the head. */
const INLINE_GARBAGE = 100;
const ABANDONED_KEPT = 16;

/**
 * Moves the head from revision to revision, and deletes the chunks that no head needs.
 *
 * Chunks are named after a claim: a revision that their writer wrote. Only the write that follows the claim can bring
 * them into use. So if that write does not, they are orphans for good, and anyone may delete them.
 */
export class Protocol {
  head: Head = newHead();
  chunks: Chunks;
  private readonly store: Store;
  private readonly key: string;
  private revision = 0;
  /** Whether the head is this writer's claim, with no chunk written under it yet. */
  private holdsClaim = false;
  /** Whether all that the head lists for deletion is known to be gone. */
  private collected = true;

  constructor(store: Store, key: string) {
    this.store = store;
    this.key = key;
    this.chunks = this.chunksOf(this.head);
  }

  get exists(): boolean {
    return this.revision > 0;
  }

  /** `beforeChange` runs while the old head still stands, if the stored one is another. */
  async refresh(beforeChange: (next: Head, chunks: Chunks) => Promise<void>): Promise<void> {
    for (;;) {
      const item = await this.store.get(this.key);
      if (!item && !this.exists) return;
      const head = item ? decodeHead(item.bytes, this.key) : newHead();
      if (head.token === this.head.token) return;
      const revision = item?.revision ?? 0;
      // A head that has gone back was restored from a backup, so the names of its chunks may be used again.
      const continues = head.birth === this.head.birth && revision > this.revision;
      const chunks = continues ? this.chunks : this.chunksOf(head);
      try {
        await this.reading(() => beforeChange(head, chunks), revision);
      } catch (error) {
        if (error instanceof Fenced) continue;
        throw error;
      }
      this.chunks = chunks;
      this.adopt(head, revision, false);
      return;
    }
  }

  /** Runs something that reads chunks. One that is missing was collected if the head has moved on, and lost if not. */
  async reading<T>(read: () => Promise<T>, revision = this.revision): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof MissingChunk)) throw error;
      if ((await this.store.get(this.key))?.revision !== revision) throw new Fenced(this.key);
      throw damaged(`Checkpoint chunk ${error.message}`, 'is missing');
    }
  }

  /** One conditional write. With `claimed`, the next write can store chunks without first making a claim. */
  async write(content: Content, claimed: boolean): Promise<void> {
    await this.collect();
    await this.send(this.successor(content, claimed, undefined));
  }

  /** Stores the chunks that `build` writes, then the head that it gives. */
  async writeWithChunks(build: (writer: ChunkWriter) => Promise<Content>, claimed: boolean): Promise<void> {
    if (!this.holdsClaim) await this.write(this.head, true);
    await this.collect();
    this.holdsClaim = false;
    const writer = new ChunkWriter(this.chunks, this.revision);
    let head: Head;
    try {
      head = this.successor(await this.reading(() => build(writer)), claimed, writer);
      await writer.finish();
    } catch (error) {
      await writer.abort(error);
      await this.discard(writer);
      throw error;
    }
    await this.send(head, writer);
  }

  /** Deletes what the head lists. It must be done before the next write, which lists only its own. */
  async collect(): Promise<void> {
    if (this.collected) return;
    const { garbage, garbageList, abandoned } = this.head;
    await this.chunks.delete(garbage);
    if (garbageList) {
      await this.chunks.delete(await this.readGarbageList(garbageList));
      await this.chunks.delete([garbageList]);
    }
    if (abandoned.at(-1) === this.revision - 1) await this.chunks.deleteClaim(this.revision - 1);
    this.collected = true;
  }

  private successor({ snapshot, progress, deltas }: Content, claimed: boolean, writer: ChunkWriter | undefined): Head {
    const { head } = this;
    let garbage = writer?.garbage ?? [];
    let garbageList: BlobRef | undefined;
    if (typeof head.progress === 'object' && head.progress !== progress) garbage.push(head.progress);
    if (writer && garbage.length > INLINE_GARBAGE) {
      garbageList = writer.write(encodeValue(garbage.map(blobToValue)));
      garbage = [];
    }
    const abandons = head.claimed && !this.holdsClaim && !writer;
    const abandoned = abandons ? [...head.abandoned, this.revision].slice(-ABANDONED_KEPT) : head.abandoned;
    return {
      snapshot,
      progress,
      deltas,
      birth: head.birth,
      token: newToken(),
      claimed,
      abandoned,
      garbage,
      garbageList,
    };
  }

  private async send(head: Head, writer?: ChunkWriter): Promise<void> {
    // A write that fails may still land later, so no chunk may be stored under the claim that it would end.
    this.holdsClaim = false;
    let failure: unknown;
    try {
      if (await this.store.putIf(this.key, encodeHead(head), this.revision)) {
        this.adopt(head, this.revision + 1, true);
        return;
      }
    } catch (error) {
      failure = error;
    }
    const item = await this.store.get(this.key).catch((error) => Promise.reject(failure ?? error));
    const stored = item && decodeHead(item.bytes, this.key);
    if (stored?.token === head.token) {
      this.adopt(head, this.revision + 1, true);
      return;
    }
    if (failure && (item?.revision ?? 0) === this.revision) throw failure;
    // This write may have landed and been built on since. Its chunks go only if the head says that it did not.
    if (writer && (stored?.birth !== head.birth || stored.abandoned.includes(writer.claim))) await this.discard(writer);
    throw new Fenced(this.key);
  }

  private adopt(head: Head, revision: number, own: boolean): void {
    this.head = head;
    this.revision = revision;
    this.holdsClaim = own && head.claimed;
    this.collected = false;
  }

  /** Best effort: the next writer looks for these chunks too. */
  private async discard(writer: ChunkWriter): Promise<void> {
    await this.chunks.deleteClaim(writer.claim, writer.count).catch(() => {});
  }

  private async readGarbageList(list: BlobRef): Promise<BlobRef[]> {
    try {
      return await this.chunks.read(list, (bytes) => listOf(decodeValue(bytes)).map(blobFromValue));
    } catch (error) {
      // The list is deleted after all that it names.
      if (error instanceof MissingChunk) return [];
      throw error;
    }
  }

  private chunksOf(head: Head): Chunks {
    return new Chunks(this.store, `${this.key}/${head.birth.toString(36)}`);
  }
}
