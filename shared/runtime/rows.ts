// V8 has a layout for arrays of small integers, one for doubles and one for anything. Code that meets several is
// compiled again and again, and converts rows as it reads them. Rows that are made here all have the last.
import type { Row, Value } from './values.ts';

function nulls(width: number): Row {
  const row: Row = [null];
  while (row.length < width) row.push(null);
  return row.slice(0, width);
}

const BLANKS = Array.from({ length: 64 }, (_, width) => nulls(width));

/** A new row of NULLs. */
export const blankRow = (width: number): Row => (width < BLANKS.length ? BLANKS[width].slice() : nulls(width));

/** Completes a literal that has NULL in its first place. */
export function withFirst(row: Row, first: Value): Row {
  row[0] = first;
  return row;
}

/** Several times quicker than `concat`, for rows this short. */
export function joined(left: Row, right: Row): Row {
  const row = blankRow(left.length + right.length);
  for (let i = 0; i < left.length; i++) row[i] = left[i];
  for (let i = 0; i < right.length; i++) row[left.length + i] = right[i];
  return row;
}
