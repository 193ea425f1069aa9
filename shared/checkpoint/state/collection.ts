import { allocating } from '../../common/memory-guard.ts';
import type { ByteReader, ByteWriter } from '../../runtime/encoding/bytes.ts';
import { GONE, readValue, writeKey, writeValue } from '../../runtime/encoding/values.ts';
import type { StateCollection, StateKey } from '../../runtime/state.ts';
import type { Value } from '../../runtime/values.ts';
import { FIRST, REPLACES } from '../tree/run.ts';
import type { Fragment } from '../tree/search.ts';
import { Container } from './containers.ts';
import { DECODED_GROWTH, keyMemory } from './space.ts';

const COLLECTION_BYTES = 400;
const MEMBER_BYTES = 50;

export class Collection<V extends Value> extends Container implements StateCollection<V> {
  readonly members = new Map<StateKey, V>();
  private storedMembers = 0;
  /** The members changed in this batch. Not kept while the whole collection is to be written. */
  private changed: StateKey[] = [];
  /** Their values, while every change has added a member: then no member is listed twice, or needs looking up. */
  private added: V[] | undefined = [];

  set(member: StateKey, value: V): void {
    if (!this.dirty) this.space.markChanged(this);
    const { members } = this;
    const size = members.size;
    members.set(member, value);
    if (this.writesWhole) return;
    this.changed.push(member);
    if (members.size === size) this.added = undefined;
    else this.added?.push(value);
  }

  delete(member: StateKey): void {
    if (!this.members.delete(member)) return;
    this.space.markChanged(this);
    if (this.writesWhole) return;
    this.changed.push(member);
    this.added = undefined;
  }

  override catchUp(oldest: Fragment | undefined): void {
    super.catchUp(oldest);
    this.storedMembers = this.members.size;
  }

  encode(payload: ByteWriter): number | undefined {
    if (!this.writesWhole) {
      this.encodePatch(payload);
      const growth = this.members.size - this.storedMembers;
      const each = growth > 0 ? payload.length / this.changed.length : this.storedBytes / (this.storedMembers || 1);
      this.storedBytes = Math.max(1, this.storedBytes + Math.round(growth * each));
      return 0;
    }
    this.members.forEach((value, member) => {
      writeKey(payload, member);
      writeValue(payload, value);
    });
    const isNew = this.storedBytes === 0;
    this.storedBytes = payload.length;
    // A new collection is a patch all the same: another worker may be adding members of its own.
    if (isNew) return payload.length > 0 ? FIRST : undefined;
    return REPLACES;
  }

  settle(): number {
    if (this.dirty) {
      this.changed = [];
      this.added = [];
      this.dropped = false;
    }
    const { size } = this.members;
    this.storedMembers = size;
    return size && COLLECTION_BYTES + keyMemory(this.key) + size * MEMBER_BYTES + this.storedBytes * DECODED_GROWTH;
  }

  private get writesWhole(): boolean {
    return this.dropped || this.storedBytes === 0;
  }

  private encodePatch(payload: ByteWriter): void {
    const { added } = this;
    if (!added) this.changed = [...new Set(this.changed)];
    const { changed } = this;
    for (let i = 0; i < changed.length; i++) {
      const value = added ? added[i] : this.members.get(changed[i]);
      writeKey(payload, changed[i]);
      if (value === undefined) payload.byte(GONE);
      else writeValue(payload, value);
    }
  }

  protected clear(): void {
    if (this.members.size > 0) this.members.clear();
    this.cache = undefined;
  }

  protected apply(changes: ByteReader): void {
    this.cache = undefined;
    applyMembers(changes, this.members);
  }
}

export function applyMembers<K extends StateKey, V extends Value>(changes: ByteReader, members: Map<K, V>): void {
  while (changes.at < changes.end) {
    // A collection is loaded whole, however large it has grown.
    allocating();
    const member = readValue(changes) as K;
    if (changes.bytes[changes.at] === GONE) {
      changes.at++;
      members.delete(member);
    } else members.set(member, readValue(changes) as V);
  }
}
