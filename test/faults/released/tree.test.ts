// The parts of the format that only a large job uses: inner nodes, patches, deletions, and progress stored apart.
import { expect } from 'vitest';
import { opened, range } from '../../checkpoint/support.ts';
import { released } from './releases.ts';
import { STORES } from './stores.ts';

const KEYS = range(120);
const VALUES = [
  null,
  true,
  false,
  NaN,
  -7,
  2 ** 31,
  -0,
  2n ** 70n,
  '值',
  '\ud800',
  'x'.repeat(130),
  new Map([['k', [1]]]),
];
const PROGRESS = 'p'.repeat(40_000);

const entryOf = (key) => (key % 10 === 0 ? undefined : [VALUES[key % VALUES.length]]);

for (const kind of Object.keys(STORES))
  released(`tree.${kind}`, {
    async record() {
      const { store, dump } = await STORES[kind]();
      const checkpoint = await opened(store, {
        limits: { inlineBytes: 60, nodeBytes: 1000, nodeRuns: 4, backlogFactors: [] },
      });
      const [table, collections] = [checkpoint.state('op').table('t'), checkpoint.state('op').collections('c')];
      for (const round of range(3)) {
        await Promise.all([table.load(KEYS), collections.load(['members'])]);
        for (const key of KEYS) {
          if (round === 0) table.set(key, entryOf(key) ?? 'doomed');
          else if (round === 1 && !entryOf(key)) table.delete(key);
        }
        collections.open('members').set(round, Uint8Array.of(round));
        if (round === 2) collections.open('members').delete(0);
        await checkpoint.commit(PROGRESS);
      }
      return dump();
    },
    async open(contents) {
      const checkpoint = await opened((await STORES[kind](contents)).store);
      const [table, collections] = [checkpoint.state('op').table('t'), checkpoint.state('op').collections('c')];
      await Promise.all([table.load(KEYS), collections.load(['members'])]);
      expect(checkpoint.progress).toBe(PROGRESS);
      expect(KEYS.map((key) => table.get(key))).toEqual(KEYS.map(entryOf));
      const members = Array.from(collections.open('members').members, ([member, bytes]) => [member, ...bytes]);
      expect(members.sort()).toEqual([
        [1, 1],
        [2, 2],
      ]);
    },
  });
