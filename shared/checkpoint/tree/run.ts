import { ByteReader, ByteWriter, hashBytes, Malformed, sameBytes, tableSize } from '../../runtime/encoding/bytes.ts';
import { readValue, writeValue } from '../../runtime/encoding/values.ts';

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
    this.start = this.at = start;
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

/** The entries of one table or set of collections within a run, each key at most once. */
export class Section {
  readonly bytes: Buffer;
  readonly offsets: Uint32Array;
  readonly hashes: Int32Array;
  /** Where the last entry ends. */
  end = 0;
  /** Open addressing: an entry's number plus one, and a tag of its hash in the spare bits. Built on the first search. */
  private index: Int32Array | undefined;

  constructor(bytes: Buffer, count: number) {
    this.bytes = bytes;
    this.offsets = new Uint32Array(count);
    this.hashes = new Int32Array(count);
  }

  /** Moves `entry` to the key, if it is here. */
  find(hash: number, key: Uint8Array, start: number, end: number, entry: Entry): boolean {
    const index = this.index ?? this.buildIndex();
    const mask = index.length - 1;
    const tag = tagOf(hash, mask);
    for (let slot = hash & mask; index[slot] !== 0; slot = (slot + 1) & mask) {
      if ((index[slot] & ~mask) !== tag) continue;
      if (entry.read(this.bytes, this.offsets[(index[slot] & mask) - 1]).hasKey(key, start, end)) return true;
    }
    return false;
  }

  private buildIndex(): Int32Array {
    const index = new Int32Array(tableSize(this.hashes.length));
    const mask = index.length - 1;
    for (let i = 0; i < this.hashes.length; i++) {
      let slot = this.hashes[i] & mask;
      while (index[slot] !== 0) slot = (slot + 1) & mask;
      index[slot] = tagOf(this.hashes[i], mask) | (i + 1);
    }
    this.index = index;
    return index;
  }
}

/** An immutable set of changes, kept as the bytes that are stored and an index into them. */
export class Run {
  readonly bytes: Buffer;
  readonly sections = new Map<string, Section>();
  readonly count: number = 0;
  readonly dead: number = 0;
  readonly allFirst: boolean = true;
  readonly lowestHash: number = 0x3fffffff;
  readonly highestHash: number = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    const input = new ByteReader(bytes);
    const entry = new Entry();
    while (input.at < input.end) {
      const space = readValue(input);
      const count = bytes.readUInt32LE(input.skip(4));
      if (typeof space !== 'string' || count > input.end - input.at) throw new Malformed();
      const section = new Section(bytes, count);
      for (let i = 0; i < count; i++) {
        section.offsets[i] = input.at;
        input.at = entry.read(bytes, input.at).at;
        const hash = hashBytes(bytes, entry.keyStart, entry.keyEnd);
        section.hashes[i] = hash;
        if (hash < this.lowestHash) this.lowestHash = hash;
        if (hash > this.highestHash) this.highestHash = hash;
        if (!(entry.flags & FIRST)) this.allFirst = false;
        this.dead += entry.dead;
      }
      section.end = input.at;
      this.count += count;
      this.sections.set(space, section);
    }
  }

  get memoryBytes(): number {
    return this.bytes.length + this.count * 17 + this.sections.size * 600;
  }
}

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

  add(key: Uint8Array, keyStart: number, keyEnd: number, flags: number, dead: number, payload: ByteWriter): void {
    const out = this.next();
    out.varint(keyEnd - keyStart);
    out.copy(key, keyStart, keyEnd);
    out.byte(dead > 0 ? flags | HAS_DEAD : flags);
    if (dead > 0) out.varint(dead);
    out.varint(payload.length);
    out.copy(payload.bytes, 0, payload.length);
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
