// What collections and sets share: each is one key's members, read whole and written as patches.

import type { ByteReader, ByteWriter } from '../../runtime/encoding/bytes.ts';
import type { StateKey } from '../../runtime/state.ts';
import type { Fragment } from '../tree/search.ts';
import { type Backing, type Slot, Space, storedBytesOf } from './space.ts';

export type ContainerClass<C extends Container> = new (space: Space<Container>, key: StateKey) => C;

export class Containers<C extends Container> extends Space<C> {
  private readonly Kind: ContainerClass<C>;

  constructor(name: string, backing: Backing, Kind: ContainerClass<C>) {
    super(name, backing);
    this.Kind = Kind;
  }

  open(key: StateKey): C {
    return this.loaded(key);
  }

  drop(key: StateKey): void {
    const container = this.use(key);
    this.markChanged(container);
    container.drop();
  }

  forgetCaches(): void {
    for (const container of this.slots.values()) container.cache = undefined;
  }

  protected newSlot(key: StateKey): C {
    return new this.Kind(this, key);
  }

  protected fill(container: C, oldest: Fragment | undefined): void {
    container.catchUp(oldest);
  }

  protected encode(container: C, payload: ByteWriter): number | undefined {
    return container.encode(payload);
  }

  protected settleSlot(container: C): number {
    return container.settle();
  }
}

export abstract class Container implements Slot {
  readonly key: StateKey;
  cache: unknown;
  version = -1;
  batch = -1;
  /** Zero only if the key has no stored entry, or a deletion. */
  storedBytes = 0;
  memoryBytes = 0;
  dirty = false;
  protected readonly space: Space<Container>;
  protected dropped = false;

  constructor(space: Space<Container>, key: StateKey) {
    this.space = space;
    this.key = key;
  }

  abstract encode(payload: ByteWriter): number | undefined;
  abstract settle(): number;
  protected abstract clear(): void;
  protected abstract apply(stored: ByteReader): void;

  drop(): void {
    this.clear();
    this.dropped = true;
  }

  /** Applies only the entries newer than what it holds. A change that is applied twice does no harm. */
  catchUp(oldest: Fragment | undefined): void {
    let next = oldest;
    // An old deletion proves nothing: members may have come and gone above it without a trace.
    const deleted = !next || next.payload.at === next.payload.end;
    if (deleted || this.version < 0 || (next?.whole && next.version > this.version)) this.clear();
    else while (next && next.version <= this.version) next = next.newer;
    this.storedBytes = storedBytesOf(oldest);
    for (; next; next = next.newer) this.apply(next.payload);
  }
}
