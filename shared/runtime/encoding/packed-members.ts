import type { OffHeapMeter } from '../../common/memory-guard.ts';
import type { StateKey } from '../state.ts';
import { ByteReader, ByteWriter, hashBytes, sameBytes, tableSize } from './bytes.ts';
import { skipKey, writeKey, writeSmallInteger } from './values.ts';

const FIRST_SLOTS = 128;
const NO_INDEX = new Int32Array(0);
/** Members are looked up this many at a time, so that the processor waits for their slots all at once. */
const BLOCK = 256;
const blockEnds = new Int32Array(BLOCK);
/** One more place takes what was read ahead, so that the reads are not optimised away. */
const blockHashes = new Int32Array(BLOCK + 1);
const STAGED_BYTES = 2048;

export function writeMember(out: ByteWriter, member: StateKey, tag: number): void {
  writeKey(out, member);
  writeSmallInteger(out, tag);
}

/** Distinct members as the bytes that are stored, in order of arrival. The garbage collector sees none of them. */
export class PackedMembers {
  readonly out: ByteWriter;
  size = 0;
  /** Open addressing, two numbers a slot: where the member starts, plus one, and its hash. Built by the first addition. */
  private index: Int32Array = NO_INDEX;
  /** The bytes from here on are staged. */
  private settledEnd = 0;
  private readonly meter: OffHeapMeter | undefined;
  private meteredBytes = 0;

  constructor(meter?: OffHeapMeter, capacity = 8 * FIRST_SLOTS) {
    this.out = new ByteWriter(capacity);
    this.meter = meter;
    this.reportGrowth();
  }

  get memoryBytes(): number {
    return this.out.bytes.length + this.index.byteLength;
  }

  /** It has no index until it is added to, and many never are. */
  copy(): PackedMembers {
    const copy = new PackedMembers(undefined, this.out.length);
    copy.out.copy(this.out.view());
    copy.size = this.size;
    copy.settledEnd = this.settledEnd;
    return copy;
  }

  /** False if it was there already. */
  add(member: StateKey, tag: number): boolean {
    if (this.index === NO_INDEX) this.buildIndex();
    const { out, settledEnd: start } = this;
    writeMember(out, member, tag);
    const isNew = this.keepIfNew(start, out.length, hashBytes(out.bytes, start, out.length));
    out.length = this.settledEnd;
    return isNew;
  }

  /** Quicker than `add`, but nothing else may be used until `settle`. */
  stage(member: StateKey, tag: number): void {
    writeMember(this.out, member, tag);
    if (this.out.length - this.settledEnd > STAGED_BYTES) this.settle();
  }

  /** Adds the members that are packed from `from` to `to`, and gives how many were new. */
  addPacked(bytes: Buffer, from = 0, to = bytes.length): number {
    const { size } = this;
    this.out.copy(bytes, from, to);
    return this.settle().size - size;
  }

  /** Drops the staged members that are not new. */
  settle(): this {
    const { out } = this;
    const input = new ByteReader(out.bytes, this.settledEnd, out.length);
    while (input.at < input.end) {
      if (this.index === NO_INDEX) this.buildIndex();
      let start = input.at;
      const count = this.readBlock(input);
      for (let i = 0; i < count; start = blockEnds[i++]) this.keepIfNew(start, blockEnds[i], blockHashes[i]);
    }
    out.length = this.settledEnd;
    this.reportGrowth();
    return this;
  }

  private reportGrowth(): void {
    this.meter?.add(this.memoryBytes - this.meteredBytes);
    this.meteredBytes = this.memoryBytes;
  }

  /** Hashes the next members, and brings their slots into the processor's cache. Gives how many there are. */
  private readBlock(input: ByteReader): number {
    const { index } = this;
    let count = 0;
    for (; count < BLOCK && input.at < input.end; count++) {
      blockHashes[count] = hashBytes(input.bytes, input.at, skipMember(input));
      blockEnds[count] = input.at;
    }
    let read = 0;
    for (let i = 0; i < count; i++) read ^= input.bytes[index[(blockHashes[i] << 1) & (index.length - 1)]];
    blockHashes[BLOCK] = read;
    return count;
  }

  /** If the staged member is new, indexes it and moves it down to follow the settled ones. */
  private keepIfNew(start: number, end: number, hash: number): boolean {
    const { index } = this;
    const { bytes } = this.out;
    const mask = index.length - 1;
    let slot = (hash << 1) & mask;
    for (; index[slot] !== 0; slot = (slot + 2) & mask) {
      // No encoded value begins with another, so equal bytes mean equal lengths.
      if (index[slot + 1] === hash && sameBytes(bytes, start, bytes, index[slot] - 1, end - start)) return false;
    }
    const { settledEnd } = this;
    index[slot] = settledEnd + 1;
    index[slot + 1] = hash;
    if (settledEnd < start) for (let from = start, to = settledEnd; from < end; ) bytes[to++] = bytes[from++];
    this.settledEnd += end - start;
    if (++this.size * 3 > index.length) this.grow();
    return true;
  }

  private buildIndex(): void {
    const { bytes } = this.out;
    this.index = new Int32Array(2 * Math.max(FIRST_SLOTS, tableSize(this.size)));
    for (const input = new ByteReader(bytes, 0, this.settledEnd); input.at < input.end; ) {
      const start = input.at;
      place(this.index, start + 1, hashBytes(bytes, start, skipMember(input)));
    }
  }

  private grow(): void {
    const old = this.index;
    // While the table is small, moving it costs more than its spare room.
    const index = new Int32Array(old.length * (old.length < 2 ** 16 ? 4 : 2));
    for (let from = 0; from < old.length; from += 2) if (old[from] !== 0) place(index, old[from], old[from + 1]);
    this.index = index;
  }
}

/** Gives where the member ends. */
function skipMember(input: ByteReader): number {
  skipKey(input);
  skipKey(input);
  return input.at;
}

function place(index: Int32Array, mark: number, hash: number): void {
  const mask = index.length - 1;
  let slot = (hash << 1) & mask;
  while (index[slot] !== 0) slot = (slot + 2) & mask;
  index[slot] = mark;
  index[slot + 1] = hash;
}
