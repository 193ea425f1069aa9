import { OffHeapMeter } from '../../common/memory-guard.ts';
import type { Row } from '../values.ts';
import { ByteReader, ByteWriter } from './bytes.ts';
import { readValue, writeArray } from './values.ts';

/** A batch's rows in their stored form. Encoded while they are fresh, they cost less, and the garbage collector nothing. */
export class PackedRows {
  readonly #out = new ByteWriter();
  /** Where each row starts, and then where the last one ends. */
  #bounds = [0];
  readonly #meter = new OffHeapMeter();

  add(row: Row): void {
    const out = this.#out;
    const start = out.length;
    writeArray(out, row);
    this.#bounds.push(out.length);
    this.#meter.add(out.length - start);
  }

  /** A new array each time. */
  at(index: number): Row {
    return readValue(new ByteReader(this.#out.bytes, this.#bounds[index], this.#bounds[index + 1])) as Row;
  }

  write(index: number, out: ByteWriter): void {
    out.copy(this.#out.bytes, this.#bounds[index], this.#bounds[index + 1]);
  }

  clear(): void {
    this.#out.reuse();
    this.#bounds = [0];
    this.#meter.clear();
  }
}
