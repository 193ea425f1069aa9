import { ByteReader, ByteWriter, hashBytes, Malformed, sameBytes, tableSize } from '../../runtime/encoding/bytes.ts';
import { readValue, writeValue } from '../../runtime/encoding/values.ts';
import type { HashRange } from './node.ts';

/** The entry holds the key's whole content; an empty one deletes the key. Without it, it patches a collection. */
export const REPLACES = 1;
/** Nothing older counts for the key, so once it is deleted no trace need be kept. */
export const FIRST = 2;
const HAS_DEAD = 4;

/** A cursor over the entries of runs. */
export class Entry extends ByteReader {
  start = 0;
  keyStart = 0;
  keyEnd = 0;
  flags = 0;
  /** About how many bytes of older entries this one frees when it meets them. */
  dead = 0;
  /** The payload runs from here to `at`. */
  payloadStart = 0;

  constructor() {
    super(NO_BYTES);
  }

  read(bytes: Buffer, start: number): this {
    this.bytes = bytes;
    this.end = bytes.length;
    this.start = start;
    // Most entries have one-byte lengths, and free nothing.
    const keyEnd = start + 1 + bytes[start];
    const end = keyEnd + 2 + bytes[keyEnd + 1];
    if (!((bytes[start] | bytes[keyEnd + 1]) < 0x80 && bytes[keyEnd] < HAS_DEAD && end <= bytes.length))
      return this.readAny();
    this.keyStart = start + 1;
    this.keyEnd = keyEnd;
    this.flags = bytes[keyEnd];
    this.dead = 0;
    this.payloadStart = keyEnd + 2;
    this.at = end;
    return this;
  }

  private readAny(): this {
    this.at = this.start;
    this.keyStart = this.skip(this.varint());
    this.keyEnd = this.at;
    const flags = this.byte();
    this.flags = flags & ~HAS_DEAD;
    this.dead = flags & HAS_DEAD ? this.varint() : 0;
    this.payloadStart = this.skip(this.varint());
    return this;
  }

  hasKey(bytes: Uint8Array, start: number, end: number): boolean {
    return (
      this.keyEnd - this.keyStart === end - start && sameBytes(this.bytes, this.keyStart, bytes, start, end - start)
    );
  }

  payload(): ByteReader {
    return new ByteReader(this.bytes, this.payloadStart, this.at);
  }
}

const NO_BYTES = Buffer.alloc(0);

const tagOf = (hash: number, mask: number): number => Math.imul(hash, 0x9e3779b1) & ~mask;

/** A cold reader wants a key or two of most runs, and a walk costs a fraction of an index. */
const WALKS_BEFORE_INDEX = 3;

/** Where each entry of a section starts, and its key's hash. */
export interface Listing {
  readonly offsets: Uint32Array;
  readonly hashes: Int32Array;
}

/** The entries of one table or set of collections within a run, each key at most once. */
export class Section {
  readonly bytes: Buffer;
  readonly count: number;
  readonly end: number;
  private readonly start: number;
  private walks = 0;
  private listed: Listing | undefined;
  /** Open addressing: an entry's number plus one, and a tag of its hash in the spare bits. */
  private index: Int32Array | undefined;

  constructor(bytes: Buffer, count: number, start: number, end: number) {
    this.bytes = bytes;
    this.count = count;
    this.start = start;
    this.end = end;
  }

  get listing(): Listing {
    this.listed ??= this.list();
    return this.listed;
  }

  /** Moves `entry` to the key, if it is here. */
  find(hash: number, key: Uint8Array, start: number, end: number, entry: Entry): boolean {
    if (!this.index && this.walks++ < WALKS_BEFORE_INDEX) return this.walkTo(key, start, end, entry);
    const index = this.index ?? this.buildIndex();
    const mask = index.length - 1;
    const tag = tagOf(hash, mask);
    for (let slot = hash & mask; index[slot] !== 0; slot = (slot + 1) & mask) {
      if ((index[slot] & ~mask) !== tag) continue;
      if (entry.read(this.bytes, this.listing.offsets[(index[slot] & mask) - 1]).hasKey(key, start, end)) return true;
    }
    return false;
  }

  private walkTo(key: Uint8Array, start: number, end: number, entry: Entry): boolean {
    const { bytes } = this;
    for (let at = this.start; at < this.end; at = entry.at) {
      // Keys more often begin alike than end alike.
      if (bytes[entry.read(bytes, at).keyEnd - 1] === key[end - 1] && entry.hasKey(key, start, end)) return true;
    }
    return false;
  }

  private list(): Listing {
    const { bytes, count } = this;
    const [offsets, hashes] = [new Uint32Array(count), new Int32Array(count)];
    const entry = new Entry();
    for (let i = 0, at = this.start; i < count; i++, at = entry.at) {
      offsets[i] = at;
      hashes[i] = hashBytes(bytes, entry.read(bytes, at).keyStart, entry.keyEnd);
    }
    return { offsets, hashes };
  }

  private buildIndex(): Int32Array {
    const { hashes } = this.listing;
    const index = new Int32Array(tableSize(hashes.length));
    const mask = index.length - 1;
    for (let i = 0; i < hashes.length; i++) {
      let slot = hashes[i] & mask;
      while (index[slot] !== 0) slot = (slot + 1) & mask;
      index[slot] = tagOf(hashes[i], mask) | (i + 1);
    }
    this.index = index;
    return index;
  }
}

/** An immutable set of changes, kept as the bytes that are stored. */
export class Run {
  readonly bytes: Buffer;
  readonly sections = new Map<string, Section>();
  readonly count: number = 0;
  readonly dead: number = 0;
  readonly allFirst: boolean = true;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    const input = new ByteReader(bytes);
    const entry = new Entry();
    while (input.at < input.end) {
      const space = readValue(input);
      const count = bytes.readUInt32LE(input.skip(4));
      if (typeof space !== 'string' || count > input.end - input.at) throw new Malformed();
      let [at, dead, sharedFlags] = [input.at, 0, FIRST];
      for (let i = 0; i < count; i++) {
        at = entry.read(bytes, at).at;
        sharedFlags &= entry.flags;
        dead += entry.dead;
      }
      this.sections.set(space, new Section(bytes, count, input.at, at));
      this.count += count;
      this.dead += dead;
      this.allFirst &&= sharedFlags === FIRST;
      input.at = at;
    }
  }

  /** With the listings and indexes that it may come to have. */
  get memoryBytes(): number {
    return this.bytes.length + this.count * 17 + this.sections.size * 600;
  }

  hashRange(): HashRange {
    let [lowestHash, highestHash] = [0x3fffffff, 0];
    for (const { listing } of this.sections.values()) {
      const { hashes } = listing;
      for (let i = 0; i < hashes.length; i++) {
        if (hashes[i] < lowestHash) lowestHash = hashes[i];
        if (hashes[i] > highestHash) highestHash = hashes[i];
      }
    }
    return { lowestHash, highestHash };
  }
}

export const EMPTY_RUN = new Run(NO_BYTES);

export class RunBuilder {
  private readonly out: ByteWriter;
  private space = '';
  private count = 0;
  private countAt = 0;

  constructor(capacity?: number) {
    this.out = new ByteWriter(capacity);
  }

  /** Starts a section. One that gets no entry is left out. */
  begin(space: string): void {
    if (this.count > 0) this.out.bytes.writeUInt32LE(this.count, this.countAt);
    this.space = space;
    this.count = 0;
  }

  add(
    key: Uint8Array,
    keyStart: number,
    keyEnd: number,
    flags: number,
    dead: number,
    payload: Uint8Array,
    start: number,
    end: number,
  ): void {
    const out = this.next();
    out.varint(keyEnd - keyStart);
    out.copy(key, keyStart, keyEnd);
    out.byte(dead > 0 ? flags | HAS_DEAD : flags);
    if (dead > 0) out.varint(dead);
    out.varint(end - start);
    out.copy(payload, start, end);
  }

  copy(entry: Entry): void {
    this.next().copy(entry.bytes, entry.start, entry.at);
  }

  finish(): Run {
    this.begin('');
    const bytes = this.out.view();
    // A run may be cached for long, so it must not hold on to spare capacity.
    return new Run(bytes.length < this.out.bytes.length * 0.85 ? Buffer.from(bytes) : bytes);
  }

  private next(): ByteWriter {
    const { out } = this;
    if (this.count++ === 0) {
      writeValue(out, this.space);
      out.reserve(4);
      this.countAt = out.length;
      out.length += 4;
    }
    return out;
  }
}
