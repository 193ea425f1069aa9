import { type ByteReader, ByteWriter } from '../../runtime/encoding/bytes.ts';
import { PackedMembers, writeMember } from '../../runtime/encoding/packed-members.ts';
import { enterBinary, readValue, skipValue, writeValue } from '../../runtime/encoding/values.ts';
import type { StateKey, StateSet } from '../../runtime/state.ts';
import { FIRST, REPLACES } from '../tree/run.ts';
import type { Fragment } from '../tree/search.ts';
import { Container } from './containers.ts';
import { DECODED_GROWTH, keyMemory } from './space.ts';

/** Up to this many members are searched one by one, which beats setting up a table. */
const FEW = 32;
const SET_BYTES = 250;

const scratch = new ByteWriter();

/**
 * Stored as a collection with one member for each batch: the bytes of what that batch added, with the value 1.
 * So compaction copies them without looking inside.
 */
export class MemberSet extends Container implements StateSet {
  /** Each followed by its tag. In order of arrival, so the members that are not stored yet come last. */
  private members: StateKey[] | PackedMembers = [];
  /** Where those begin: a place in the array, or once they are packed, in the bytes. */
  private storedEnd = 0;

  add(member: StateKey, tag: number): boolean {
    if (!this.insert(member, tag)) return false;
    if (!this.dirty) this.space.markChanged(this);
    return true;
  }

  addAll(members: PackedMembers): number {
    let added = members.size;
    if (this.end === 0) this.members = members.copy();
    else added = this.packed().addPacked(members.out.view());
    if (added > 0) this.space.markChanged(this);
    return added;
  }

  override catchUp(oldest: Fragment | undefined): void {
    super.catchUp(oldest);
    this.storedEnd = this.end;
  }

  encode(payload: ByteWriter): number | undefined {
    if (this.end > this.storedEnd) {
      writeValue(payload, this.unstored());
      writeValue(payload, 1);
    }
    const isNew = this.storedBytes === 0;
    this.storedBytes = (this.dropped ? 0 : this.storedBytes) + payload.length;
    // A new set is a patch all the same: another worker may be adding members of its own.
    if (isNew) return payload.length > 0 ? FIRST : undefined;
    return this.dropped ? REPLACES : 0;
  }

  settle(): number {
    const { members } = this;
    this.storedEnd = this.end;
    this.dropped = false;
    const held = Array.isArray(members) ? members.length * 16 + this.storedBytes * DECODED_GROWTH : members.memoryBytes;
    return this.storedEnd && SET_BYTES + keyMemory(this.key) + held;
  }

  private get end(): number {
    return Array.isArray(this.members) ? this.members.length : this.members.out.length;
  }

  private unstored(): Uint8Array {
    const { members, storedEnd } = this;
    if (!Array.isArray(members)) return members.out.bytes.subarray(storedEnd, members.out.length);
    scratch.length = 0;
    for (let i = storedEnd; i < members.length; i += 2) writeMember(scratch, members[i], members[i + 1] as number);
    return scratch.view();
  }

  private insert(member: StateKey, tag: number): boolean {
    const { members } = this;
    if (!Array.isArray(members)) return members.add(member, tag);
    const isNan = Number.isNaN(member);
    for (let i = 0; i < members.length; i += 2) {
      if (members[i + 1] === tag && (isNan ? Number.isNaN(members[i]) : members[i] === member)) return false;
    }
    if (members.push(member, tag) > 2 * FEW) this.packed();
    return true;
  }

  private packed(): PackedMembers {
    const few = this.members;
    if (!Array.isArray(few)) return few;
    const packed = new PackedMembers();
    const stored = this.storedEnd;
    for (let i = 0; i < few.length; i += 2) {
      if (i === stored) this.storedEnd = packed.out.length;
      packed.add(few[i], few[i + 1] as number);
    }
    if (stored === few.length) this.storedEnd = packed.out.length;
    this.members = packed;
    return packed;
  }

  protected clear(): void {
    this.members = [];
    this.storedEnd = 0;
  }

  protected apply(stored: ByteReader): void {
    while (stored.at < stored.end) {
      const end = enterBinary(stored);
      while (stored.at < end && Array.isArray(this.members))
        this.insert(readValue(stored) as StateKey, readValue(stored) as number);
      if (stored.at < end) this.packed().addPacked(stored.bytes, stored.skip(end - stored.at), end);
      skipValue(stored);
    }
  }
}
