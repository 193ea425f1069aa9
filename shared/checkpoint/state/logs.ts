import { ByteReader, ByteWriter } from '../../runtime/encoding/bytes.ts';
import { GONE, readValue, writeKey, writeValue } from '../../runtime/encoding/values.ts';
import type { StateKey, StateLogs } from '../../runtime/state.ts';
import type { Value } from '../../runtime/values.ts';
import { FIRST, REPLACES, type RunBuilder } from '../tree/run.ts';
import type { Fragment } from '../tree/search.ts';
import { applyMembers } from './collection.ts';
import { DECODED_GROWTH, keyMemory, type Slot, Space, storedBytesOf } from './space.ts';

const LOG_BYTES = 250;
const NONE: readonly never[] = [];

interface Log<V> extends Slot {
  values: readonly V[];
  /** The names of the values that are stored. Any further value is this batch's. */
  names: readonly number[];
  /** The names of those that this batch has trimmed; undefined if it has dropped the log. */
  trimmed: readonly number[] | undefined;
}

/** A log is stored as a collection, in which each value is named by the version of the state that it was added to. */
export class Logs<V extends Value> extends Space<Log<V>> implements StateLogs<V> {
  /** Values that go straight to storage, so that a log that is only written takes no memory. */
  private readonly passing = new ByteWriter();
  /** For each of those entries: where its key ends, where its payload ends, and its flags. */
  private passingMarks: number[] = [];

  override get inUse(): boolean {
    return super.inUse || this.passing.length > 0;
  }

  override get hasChanges(): boolean {
    return super.hasChanges || this.passing.length > 0;
  }

  read(key: StateKey): readonly V[] {
    return this.loaded(key).values;
  }

  append(key: StateKey, write: (out: ByteWriter) => void): void {
    const { passing } = this;
    const log = this.slots.get(key);
    const isLoaded = log !== undefined && this.isLoaded(log);
    if (isLoaded && (log.dirty || log.values.length > 0)) {
      const start = passing.length;
      write(passing);
      log.values = [...log.values, readValue(new ByteReader(passing.bytes, start, passing.length)) as V];
      passing.length = start;
      this.markChanged(log);
      return;
    }
    writeKey(passing, key);
    const keyEnd = passing.length;
    writeKey(passing, this.backing.version());
    write(passing);
    this.passingMarks.push(keyEnd, passing.length, isLoaded && log.storedBytes === 0 ? FIRST : 0);
    this.keptAll = false;
    if (log) log.version = -1;
  }

  trim(key: StateKey, count: number): void {
    const log = this.loaded(key);
    log.trimmed = log.trimmed?.concat(log.names.slice(0, count));
    log.names = log.names.slice(count);
    log.values = log.values.slice(count);
    this.markChanged(log);
  }

  drop(key: StateKey): void {
    const log = this.use(key);
    log.values = log.names = NONE;
    log.trimmed = undefined;
    this.markChanged(log);
  }

  override writeChanges(out: RunBuilder, payload: ByteWriter): void {
    super.writeChanges(out, payload);
    const { bytes } = this.passing;
    const marks = this.passingMarks;
    for (let i = 0, start = 0; i < marks.length; start = marks[i + 1], i += 3)
      out.add(bytes, start, marks[i], marks[i + 2], 0, bytes, marks[i], marks[i + 1]);
  }

  protected newSlot(key: StateKey): Log<V> {
    return {
      key,
      version: -1,
      batch: -1,
      storedBytes: 0,
      memoryBytes: 0,
      dirty: false,
      values: NONE,
      names: NONE,
      trimmed: NONE,
    };
  }

  protected fill(log: Log<V>, oldest: Fragment | undefined): void {
    log.storedBytes = storedBytesOf(oldest);
    log.values = log.names = NONE;
    if (!oldest) return;
    const found = new Map<number, V>();
    for (let next: Fragment | undefined = oldest; next; next = next.newer) applyMembers(next.payload, found);
    log.names = [...found.keys()].sort((a, b) => a - b);
    log.values = log.names.map((name) => found.get(name) as V);
  }

  protected encode(log: Log<V>, payload: ByteWriter): number | undefined {
    const { names, values, trimmed, storedBytes } = log;
    const replaces = trimmed === undefined || names.length === 0;
    for (const name of replaces ? NONE : trimmed) {
      writeKey(payload, name);
      payload.byte(GONE);
    }
    if (values.length > names.length) {
      log.names = [...names, this.backing.version()];
      writeKey(payload, this.backing.version());
      writeValue(payload, values[names.length]);
    }
    const kept = replaces ? 0 : Math.ceil((storedBytes * names.length) / (names.length + trimmed.length));
    log.storedBytes = kept + payload.length;
    if (!replaces) return payload.length > 0 ? 0 : undefined;
    if (storedBytes > 0) return REPLACES;
    return payload.length > 0 ? FIRST : undefined;
  }

  protected settleSlot(log: Log<V>): number {
    log.trimmed = NONE;
    return log.values.length && LOG_BYTES + keyMemory(log.key) + log.storedBytes * DECODED_GROWTH;
  }

  protected override endBatch(): void {
    super.endBatch();
    this.passing.reuse();
    this.passingMarks = [];
  }
}
