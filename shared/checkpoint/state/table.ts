import type { ByteWriter } from '../../runtime/encoding/bytes.ts';
import { readValue, writeValue } from '../../runtime/encoding/values.ts';
import type { StateKey, StateTable } from '../../runtime/state.ts';
import type { Value } from '../../runtime/values.ts';
import { FIRST, REPLACES } from '../tree/run.ts';
import type { Fragment } from '../tree/search.ts';
import { DECODED_GROWTH, keyMemory, type Slot, Space } from './space.ts';

interface TableSlot<V> extends Slot {
  value: V | undefined;
}

const SLOT_BYTES = 160;

export class Table<V extends Value> extends Space<TableSlot<V>> implements StateTable<V> {
  get(key: StateKey): V | undefined {
    return this.loaded(key).value;
  }

  set(key: StateKey, value: V | undefined): void {
    const slot = this.use(key);
    slot.value = value;
    this.markChanged(slot);
  }

  delete(key: StateKey): void {
    this.set(key, undefined);
  }

  protected newSlot(key: StateKey): TableSlot<V> {
    return { key, version: -1, batch: -1, storedBytes: 0, memoryBytes: 0, dirty: false, value: undefined };
  }

  protected fill(slot: TableSlot<V>, stored: Fragment | undefined): void {
    slot.storedBytes = stored ? stored.payload.end - stored.payload.at : 0;
    slot.value = stored && slot.storedBytes > 0 ? (readValue(stored.payload) as V) : undefined;
  }

  protected encode(slot: TableSlot<V>, payload: ByteWriter): number | undefined {
    const isNew = slot.storedBytes === 0;
    if (slot.value !== undefined) writeValue(payload, slot.value);
    else if (isNew) return undefined;
    slot.storedBytes = payload.length;
    return isNew ? REPLACES | FIRST : REPLACES;
  }

  protected settleSlot(slot: TableSlot<V>): number {
    return slot.value === undefined ? 0 : SLOT_BYTES + keyMemory(slot.key) + slot.storedBytes * DECODED_GROWTH;
  }
}
