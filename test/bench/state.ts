// Large state: a count for each key, from Kafka, with the checkpoint in files. One state grows through all the sizes.
import { deepStrictEqual } from 'node:assert';
import { rmSync } from 'node:fs';
import { jobFolder } from '../../cli/checkpoints.ts';
import { FileStore } from '../../shared/checkpoint/stores/file.ts';
import { metered, seeded } from '../checkpoint/support.ts';
import { atMost, type Benchmark, median, memoryUnder, progress, repeat, thousands } from './context.ts';

const BATCH_ROWS = 1000;
/** Enough that compaction at every level is in the mean. */
const BATCHES = 2000;
const CAP_MEGABYTES = 1024;
/** What Lambda gives the heap of a 1,024 MB function. */
const HEAP = '--max-old-space-size=870';

/** The job prints one key in a hundred, once it has come twice. */
const isPrinted = (number) => number % 100 === 77;

class Counting {
  keys = 0;
  #context;
  #topic;
  #script;
  #checkpoint;
  #random = seeded(1);
  #counts = new Map();
  #expected = new Map();

  constructor(context, { brokers, topic }) {
    this.#context = context;
    this.#topic = topic;
    this.#checkpoint = context.path('checkpoint');
    this.#script = `SET 'pipeline.name' = 'counts';
      CREATE TABLE events (k STRING, v BIGINT) WITH ('connector' = 'kafka', 'topic' = '${topic}',
        'properties.bootstrap.servers' = '${brokers}', 'scan.startup.mode' = 'earliest-offset', 'format' = 'csv');
      SELECT k, COUNT(*) AS n, SUM(v) AS total FROM events GROUP BY k HAVING COUNT(*) > 1 AND k LIKE '%77';`;
  }

  async growTo(keys) {
    progress(`growing to ${thousands(keys)} keys`);
    await this.#produce(keys - this.keys, () => this.keys++);
    return this.#runCold();
  }

  /** A new process, from its start to its exit, for one batch of keys that are in the state. */
  async coldSeconds(rows) {
    const runs = await repeat(5, async () => {
      await this.#produceUpdates(rows);
      return (await this.#runCold()).seconds;
    });
    return median(runs);
  }

  /** The mean of many batches of keys that are in the state. */
  async warmBatch(batches) {
    await this.#produceUpdates(batches * BATCH_ROWS);
    const { store, meter } = metered(new FileStore(jobFolder(this.#checkpoint, 'counts')));
    const { runner, printed } = await this.#context.runner(this.#script, { store, batchRows: BATCH_ROWS });
    const started = performance.now();
    await runner.run({ deadline: Infinity, paced: false });
    const millis = (performance.now() - started) / batches;
    await runner.close();
    this.#check(printed.join(''));
    return { millis, bytes: meter.bytesWritten / batches };
  }

  async #runCold() {
    const job = this.#context.file('job.sql', this.#script);
    const run = await this.#context.command(
      ['run', job, '--once', '--print', '--checkpoint', this.#checkpoint],
      [HEAP],
      CAP_MEGABYTES,
    );
    this.#check(run.stdout);
    return run;
  }

  #produceUpdates(count) {
    return this.#produce(count, (index) => {
      const number = index === 0 ? 100 * this.#random(this.keys / 100) + 77 : this.#random(this.keys);
      if (!isPrinted(number)) return number;
      const n = (this.#counts.get(number) ?? 1) + 1;
      this.#counts.set(number, n);
      this.#expected.set(`user-${number}`, { k: `user-${number}`, n, total: n * number });
      return number;
    });
  }

  async #produce(count, numberAt) {
    const path = this.#context.lines('events.csv', count, (index) => {
      const number = numberAt(index);
      return `user-${number},${number}`;
    });
    await this.#context.produce(this.#topic, path);
    rmSync(path);
  }

  #check(stdout) {
    const changes = stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
    deepStrictEqual(new Map(changes.filter(({ op }) => op === '+').map(({ row }) => [row.k, row])), this.#expected);
    this.#expected.clear();
  }
}

export const largeState: Benchmark = async (context) => {
  const scaled = (count) => Math.round(count * context.options.scale);
  const job = new Counting(context, await context.topic());
  const sizes = [];
  for (const keys of [50_000, scaled(5e6), scaled(20e6)]) {
    const { megabytes } = await job.growTo(keys);
    const warm = sizes.length < 2 && (await job.warmBatch(scaled(BATCHES)));
    sizes.push({ keys, megabytes, warm, cold: [await job.coldSeconds(10), await job.coldSeconds(BATCH_ROWS)] });
  }
  const [small, large, largest] = sizes;
  const over = `A 1,000-row batch over ${thousands(large.keys)} keys against ${thousands(small.keys)}`;
  const compare = (measure, what, text) =>
    atMost(
      measure,
      large.warm[what] / small.warm[what],
      2,
      `${text(large.warm[what])} against ${text(small.warm[what])}`,
    );
  const coldStart = (rows, index) => ({
    measure: `A cold ${thousands(rows)}-row batch over ${sizes.map(({ keys }) => thousands(keys)).join(', ')} keys`,
    result: sizes.map(({ cold }) => `${cold[index].toFixed(2)} s`).join(', '),
    target: 'does not grow (within 1.5x)',
    met: largest.cold[index] <= 1.5 * small.cold[index],
  });
  return [
    compare(`${over}: time`, 'millis', (millis) => `${millis.toFixed(1)} ms`),
    compare(`${over}: bytes written`, 'bytes', thousands),
    memoryUnder(
      `Peak memory, growing to ${thousands(largest.keys)} keys under a cap`,
      largest.megabytes,
      CAP_MEGABYTES,
    ),
    ...[10, BATCH_ROWS].map(coldStart),
  ];
};
