import { deepStrictEqual, doesNotMatch } from 'node:assert';
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { clicks, clicksTable, printedRows, runPvUv } from './clicks.ts';
import { atLeast, type Benchmark, median, progress, repeat, thousands } from './context.ts';

/** Compute-bound: it gives each click a pseudonym by hashing, and counts them in 256 cohorts. */
const COHORTS = `SELECT SUBSTRING(pseudonym, 1, 2) AS cohort, COUNT(*) AS n, MAX(pseudonym) AS greatest
  FROM (SELECT SHA256(SHA256(user_id) || MD5(item_id) || SHA1(category_id)) AS pseudonym FROM clicks)
  GROUP BY SUBSTRING(pseudonym, 1, 2)`;

async function expectedCohorts(path) {
  const hash = (algorithm, text) => createHash(algorithm).update(text).digest('hex');
  const cohorts = new Map();
  for await (const line of createInterface({ input: createReadStream(path) })) {
    const { user_id: user, item_id: item, category_id: category } = JSON.parse(line);
    const pseudonym = hash('sha256', hash('sha256', user) + hash('md5', item) + hash('sha1', category));
    const name = pseudonym.slice(0, 2);
    const [, count = 0, greatest = ''] = cohorts.get(name) ?? [];
    cohorts.set(name, [name, count + 1, [pseudonym, greatest].sort()[1]]);
  }
  return [...cohorts.values()].sort();
}

/** Runs with one worker and with two, in turn, so that a change in the machine's load falls on both. */
async function compare(count, run) {
  const pairs = await repeat(3, () =>
    repeat(2, async (index) => {
      const result = await run(`SET 'sluice.parallelism' = '${index + 1}';`);
      doesNotMatch(result.stderr, /worker/);
      progress(`parallelism ${index + 1}: ${result.seconds.toFixed(2)} s, ${result.cpuSeconds.toFixed(2)} CPU-s`);
      return result;
    }),
  );
  const [one, two] = [0, 1].map((index) => median(pairs.map((pair) => pair[index].seconds)));
  const cpu = median(pairs.map((pair) => pair[1].cpuSeconds / pair[0].cpuSeconds));
  const detail = `${thousands(count / two)} against ${thousands(count / one)} events a second, for ${cpu.toFixed(2)}x the CPU time`;
  return { ratio: one / two, detail };
}

export const parallel: Benchmark = async (context) => {
  const loaded = await clicks(context);
  const expected = await expectedCohorts(loaded.path);
  const bound = await compare(loaded.count, async (setting) => {
    const run = await context.sluice(`${setting} ${clicksTable(loaded)}; ${COHORTS};`, '--print');
    deepStrictEqual(printedRows(run.stdout).sort(), expected);
    return run;
  });
  const oneKey = await compare(loaded.count, (setting) => runPvUv(context, loaded, setting));
  return [
    atLeast('Two workers against one, on a compute-bound job', bound.ratio, 1.6, bound.detail),
    {
      measure: 'The same on hourly PV/UV, whose work falls on one key at a time',
      result: `${oneKey.ratio.toFixed(2)}x (${oneKey.detail})`,
    },
  ];
};
