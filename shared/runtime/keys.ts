import { asBuffer } from './bytes/utf8.ts';
import type { StateKey } from './state.ts';
import { isPrimitive, type SqlType } from './types.ts';
import type { Row, Value } from './values.ts';

/**
 * Gives equal keys for rows that are equal in `columns`, as GROUP BY compares them, and different keys otherwise.
 * `types` are the whole row's. Keys are stored in checkpoints, so their form must not change.
 */
export function keyEncoder(types: readonly SqlType[], columns: readonly number[]): (row: Row) => StateKey {
  if (columns.length === 1 && isPrimitive(types[columns[0]])) {
    const [only] = columns;
    return (row) => row[only] as StateKey;
  }
  return (row) => {
    let key = '';
    for (let i = 0; i < columns.length; i++) key += keyText(row[columns[i]]);
    return key;
  };
}

/** A key for one value, among values of its own type. */
export function valueKey(value: Value): StateKey {
  return typeof value === 'object' && value !== null ? keyText(value) : value;
}

/** Self-delimiting, so that texts can be joined without ambiguity. */
function keyText(value: Value): string {
  if (typeof value === 'string') return `${value.length}:${value}`;
  if (value === null) return '~';
  if (typeof value !== 'object') return `${value},`;
  if (Array.isArray(value)) return `[${value.map(keyText).join('')}]`;
  if (value instanceof Map) {
    const entries = Array.from(value, ([key, item]) => keyText(key) + keyText(item));
    return `{${entries.sort().join('')}}`;
  }
  return keyText(asBuffer(value).toString('latin1'));
}
