import { ByteReader, ByteWriter, hashBytes, sameBytes, tableSize } from '../../runtime/encoding/bytes.ts';
import { GONE, skipValue } from '../../runtime/encoding/values.ts';
import { branchOf, FANOUT } from './node.ts';
import { Entry, FIRST, REPLACES, type Run, RunBuilder, type Section } from './run.ts';

/** A writer asks for room for the longest varint, so a buffer of the exact size would be doubled at its end. */
const SPARE_BYTES = 8;

/** One run with the effect of `runs`, oldest first. At the `bottom` nothing is older, so deletions leave no trace. */
export function mergeRuns(runs: readonly Run[], bottom: boolean): Run {
  const filled = runs.filter((run) => run.count > 0);
  if (filled.length === 1 && (!bottom || filled[0].allFirst)) return filled[0];
  const out = new RunBuilder(filled.reduce((sum, run) => sum + run.bytes.length, SPARE_BYTES));
  for (const space of new Set(filled.flatMap((run) => [...run.sections.keys()]))) {
    out.begin(space);
    new SectionMerge(filled.flatMap((run) => run.sections.get(space) ?? [])).writeTo(out, bottom);
  }
  return out.finish();
}

/** The run's entries for each child of a node at `depth`. */
export function splitRun(run: Run, depth: number): (Run | undefined)[] {
  const sizes = new Array<number>(FANOUT).fill(0);
  for (const { listing, end } of run.sections.values()) {
    const { offsets, hashes } = listing;
    const last = offsets.length - 1;
    for (let i = 0; i <= last; i++) sizes[branchOf(hashes[i], depth)] += (i < last ? offsets[i + 1] : end) - offsets[i];
  }
  if (sizes.filter(Boolean).length === 1) return sizes.map((size) => (size > 0 ? run : undefined));
  const headings = sizes.reduce((rest, size) => rest - size, run.bytes.length);
  const parts = sizes.map((size) => (size > 0 ? new RunBuilder(size + headings + SPARE_BYTES) : undefined));
  const entry = new Entry();
  for (const [space, { bytes, listing }] of run.sections) {
    const { offsets, hashes } = listing;
    for (const part of parts) part?.begin(space);
    for (let i = 0; i < offsets.length; i++) parts[branchOf(hashes[i], depth)]?.copy(entry.read(bytes, offsets[i]));
  }
  return parts.map((part) => part?.finish());
}

export function withoutSpaces(run: Run, isDropped: (space: string) => boolean): Run {
  if (![...run.sections.keys()].some(isDropped)) return run;
  const out = new RunBuilder();
  const entry = new Entry();
  for (const [space, { bytes, listing }] of run.sections) {
    out.begin(space);
    if (!isDropped(space)) for (const offset of listing.offsets) out.copy(entry.read(bytes, offset));
  }
  return out.finish();
}

/** Numbers the entries of several sections, oldest first, and links those of one key. */
class SectionMerge {
  private readonly sections: readonly Section[];
  private readonly sectionOf: Uint32Array;
  private readonly offsets: Uint32Array;
  /** The number of the key's next older entry, or -1. */
  private readonly older: Int32Array;
  private readonly superseded: Uint8Array;
  private readonly entry = new Entry();
  private readonly other = new Entry();
  private readonly payload = new ByteWriter();

  constructor(sections: readonly Section[]) {
    const total = sections.reduce((sum, section) => sum + section.count, 0);
    this.sections = sections;
    this.sectionOf = new Uint32Array(total);
    this.offsets = new Uint32Array(total);
    this.older = new Int32Array(total).fill(-1);
    this.superseded = new Uint8Array(total);
    const hashes = new Int32Array(total);
    let start = 0;
    sections.forEach((section, number) => {
      hashes.set(section.listing.hashes, start);
      this.offsets.set(section.listing.offsets, start);
      this.sectionOf.fill(number, start, start + section.count);
      start += section.count;
    });
    if (sections.length > 1) this.link(hashes);
  }

  writeTo(out: RunBuilder, bottom: boolean): void {
    for (let i = 0; i < this.offsets.length; i++) {
      if (this.superseded[i]) continue;
      const entry = this.read(i, this.entry);
      if (this.older[i] < 0 && (!bottom || entry.flags & FIRST)) out.copy(entry);
      else this.combine(i, out, bottom);
    }
  }

  private link(hashes: Int32Array): void {
    const newest = new Int32Array(tableSize(hashes.length)).fill(-1);
    const mask = newest.length - 1;
    for (let i = 0; i < hashes.length; i++) {
      let slot = hashes[i] & mask;
      for (; newest[slot] >= 0; slot = (slot + 1) & mask) {
        const rival = newest[slot];
        if (hashes[rival] !== hashes[i]) continue;
        const { bytes, keyStart, keyEnd } = this.read(rival, this.other);
        if (!this.read(i, this.entry).hasKey(bytes, keyStart, keyEnd)) continue;
        this.older[i] = rival;
        this.superseded[rival] = 1;
        break;
      }
      newest[slot] = i;
    }
  }

  /** Writes one entry for entry `newest`, which `this.entry` is at, and all older ones of its key. */
  private combine(newest: number, out: RunBuilder, bottom: boolean): void {
    const { entry, other, payload } = this;
    const patches: ByteReader[] | undefined = entry.flags & REPLACES ? undefined : [];
    let replaces = 0;
    let dead = 0;
    for (let i = newest; i >= 0; i = this.older[i]) {
      this.read(i, other);
      if (!replaces) patches?.push(other.payload());
      replaces |= other.flags & REPLACES;
      dead += other.dead - (other.at - other.start);
    }
    const first = bottom ? FIRST : other.flags & FIRST;
    payload.length = 0;
    if (patches) mergeMembers(patches, payload, !first && !replaces);
    else payload.copy(entry.bytes, entry.payloadStart, entry.at);
    if (first && payload.length === 0) return;
    // What this merge has freed is no longer waiting below.
    dead += entry.payloadStart - entry.start + payload.length;
    out.add(
      entry.bytes,
      entry.keyStart,
      entry.keyEnd,
      replaces | first,
      first ? 0 : dead,
      payload.bytes,
      0,
      payload.length,
    );
  }

  private read(i: number, entry: Entry): Entry {
    return entry.read(this.sections[this.sectionOf[i]].bytes, this.offsets[i]);
  }
}

/** Keeps the newest change of each member. `patches` are newest first, and each names a member at most once. */
function mergeMembers(patches: readonly ByteReader[], out: ByteWriter, keepDeletions: boolean): void {
  const oldest = patches.length - 1;
  let newer = 0;
  for (let i = 0; i < oldest; i++) newer += countMembers(patches[i]);
  // Three numbers a slot: the patch's number plus one, and the member's hash and position.
  const size = tableSize(newer);
  const seen = new Int32Array(size * 3);
  patches.forEach((patch, number) => {
    const { bytes } = patch;
    let kept = patch.at;
    while (patch.at < patch.end) {
      const start = patch.at;
      skipValue(patch);
      const end = patch.at;
      skipValue(patch);
      const hash = hashBytes(bytes, start, end);
      let slot = hash & (size - 1);
      for (; seen[slot * 3] !== 0; slot = (slot + 1) & (size - 1)) {
        if (seen[slot * 3 + 1] !== hash) continue;
        // No encoded value begins with another, so equal bytes mean equal lengths.
        if (sameBytes(bytes, start, patches[seen[slot * 3] - 1].bytes, seen[slot * 3 + 2], end - start)) break;
      }
      const overridden = seen[slot * 3] !== 0;
      if (!overridden && number < oldest) {
        seen[slot * 3] = number + 1;
        seen[slot * 3 + 1] = hash;
        seen[slot * 3 + 2] = start;
      }
      if (overridden || (!keepDeletions && bytes[end] === GONE)) {
        out.copy(bytes, kept, start);
        kept = patch.at;
      }
    }
    out.copy(bytes, kept, patch.end);
  });
}

function countMembers({ bytes, at, end }: ByteReader): number {
  const input = new ByteReader(bytes, at, end);
  let values = 0;
  for (; input.at < end; values++) skipValue(input);
  return Math.ceil(values / 2);
}
