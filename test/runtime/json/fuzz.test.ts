// The reader against JSON.parse, and its generated scanner against its general path, on valid and damaged text.
import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DataError } from '../../../shared/common/errors.ts';
import { fromJsonSettings } from '../../../shared/runtime/functions/json/settings.ts';
import { JsonParser } from '../../../shared/runtime/json/parser.ts';
import { JsonReader, objectAt } from '../../../shared/runtime/json/reader.ts';
import { nodeText } from '../../../shared/runtime/json/tree.ts';
import { rowOf } from '../../../shared/runtime/types.ts';
import { environmentOf, fieldsOf } from '../../formats/support.ts';

const RUNS = { seed: 20_240_229, numRuns: Number(process.env.SLUICE_FUZZ_RUNS ?? 4000) };

const space = fc.constantFrom('', '', '', '', ' ', '  ', '\n', '\t\r');
const padded = (part) => fc.tuple(space, part, space).map((parts) => parts.join(''));
const digits = (most) => fc.stringMatching(new RegExp(`^[1-9][0-9]{0,${most}}$`));
const number = fc.oneof(
  fc.constantFrom(
    '0',
    '-0',
    '0.0',
    '127',
    '128',
    '-129',
    '999999999',
    '1000000000',
    '2147483648',
    '4294967297',
    '9007199254740991',
    '9007199254740992',
    '9007199254740993',
    '0.30000000000000004',
    '0.0000000000000000012',
    '1e2',
    '1E-2',
    '1e400',
    '0.005',
  ),
  fc.tuple(fc.constantFrom('', '-'), digits(21)).map((parts) => parts.join('')),
  fc.tuple(digits(9), digits(12)).map((parts) => parts.join('.')),
);
const time = fc
  .tuple(
    fc.constantFrom('2024-02-29', '2023-02-29', '1969-12-31', '0001-01-01', '2262-01-01', '2024-03-10'),
    fc.constantFrom(' ', 'T'),
    fc.constantFrom('02:30:00', '23:59:59', '24:00:00', '10:00'),
    fc.constantFrom('', '.', '.5', '.1234', '.123456789', '.1234567891'),
    fc.constantFrom('', 'Z', '+08:00'),
  )
  .map((parts) => parts.join(''));
const piece = fc.constantFrom(
  'a',
  'word ',
  '0123456789abcdef',
  'é',
  '数',
  '😀',
  '\\n',
  '\\"',
  '\\\\',
  '\\u0041',
  '\\ud83d',
  '\\/',
  '}',
  "'",
  '\x7f',
);
const string = fc
  .oneof(
    fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join('')),
    number,
    time,
  )
  .map((text) => `"${text}"`);
const key = fc.constantFrom(
  's',
  'n',
  'big',
  'bigger',
  'd',
  'price',
  'ts',
  'at',
  'ok',
  'list',
  'map',
  'row',
  '名',
  '\\u0073',
  '',
  '__proto__',
  'x',
  'S',
);
const { object } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(number, string, fc.constantFrom('null', 'true', 'false')),
    string,
    number,
    tie('array'),
    tie('object'),
  ),
  array: fc.array(padded(tie('value')), { maxLength: 3 }).map((items) => `[${items}]`),
  object: fc
    .array(fc.tuple(padded(key.map((name) => `"${name}"`)), padded(tie('value'))), { maxLength: 4 })
    .map((members) => `{${members.map((member) => member.join(':'))}}`),
}));
const edit = fc.tuple(
  fc.nat(),
  fc.nat(2),
  fc.constantFrom(
    ...[...'"\\,:{}[]0.-e \t\0/', ''].map((text) => Buffer.from(text)),
    Buffer.of(0xff),
    Buffer.of(0xc3),
    Buffer.of(0xed, 0xa0, 0x80),
  ),
);
const message = fc.tuple(padded(object), fc.array(edit, { maxLength: 1 })).map(([text, edits]) =>
  edits.reduce((bytes, [place, cut, put]) => {
    const at = place % bytes.length;
    return Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]);
  }, Buffer.from(text)),
);

function attempt(work, kind) {
  try {
    return work();
  } catch (error) {
    if (error instanceof kind) return undefined;
    throw error;
  }
}

const followed = (bytes) => Buffer.concat([bytes, Buffer.from('0"}]}"}}}')]);

test('the parser accepts what JSON.parse accepts, and finds the same values', () => {
  const parser = new JsonParser();
  const check = (bytes) => {
    const expected = isUtf8(bytes) ? attempt(() => JSON.parse(bytes.toString()), SyntaxError) : undefined;
    const [tree, skipped] = [true, false].map((keep) => {
      parser.open(followed(bytes), 0, bytes.length);
      const node = attempt(() => parser.value(0, keep), DataError);
      return parser.finished() ? node : undefined;
    });
    expect(tree === undefined ? tree : JSON.parse(nodeText(tree))).toEqual(expected);
    expect(skipped === undefined).toBe(expected === undefined);
  };
  fc.assert(fc.property(message, check), RUNS);
});

const COLUMNS = `s STRING, n TINYINT, big BIGINT, d DOUBLE, price DECIMAL(12, 2), ts TIMESTAMP(3), at TIMESTAMP_LTZ(6), ok BOOLEAN,
  list ARRAY<DOUBLE>, \`map\` MAP<STRING, STRING>, \`row\` ROW<s STRING, big BIGINT>, \`名\` STRING`;
const flink = (timestamps) => ({ rules: 'flink', timestamps, onMalformed: 'fail' });
const spark = { ...fromJsonSettings(undefined), onMalformed: 'fail' };
const fields = fieldsOf(COLUMNS);
const wide = [...Array.from({ length: 60 }, (_, i) => ({ name: `pad${i}`, type: fields[0].type })), ...fields];

test.each([
  ['Flink, SQL timestamps', flink('sql'), fields, true],
  [
    'Flink, ISO timestamps, some fields',
    flink('iso'),
    fields,
    fields.map((_, i) => (i === 10 ? [false, true] : i % 2 === 1)),
  ],
  ['Flink, legacy timestamps, a wide row', flink('legacy'), wide, true],
  ['Spark', spark, fields, true],
  ['Spark, keys in any case', { ...spark, ignoreCase: true }, fields, true],
])('whatever the scanner reads, the general path reads alike: %s', (_, settings, columns, usage) => {
  const environment = environmentOf('flink', 'America/New_York');
  const reader = new JsonReader(rowOf(columns), usage, settings, environment, true);
  let scanned = 0;
  const check = (bytes) => {
    environment.faults.length = 0;
    const fast = reader.scan(followed(bytes), 0, bytes.length);
    const general = attempt(
      () => reader.read(bytes, 0, bytes.length, (root, convert) => convert(objectAt(root))),
      DataError,
    );
    expect(fast).toEqual(general && environment.faults.length === 0 ? general : null);
    if (fast) scanned++;
  };
  fc.assert(fc.property(message, check), RUNS);
  expect(scanned).toBeGreaterThan(RUNS.numRuns / 10);
});
