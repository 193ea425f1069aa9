// Nexmark from Kafka into a sink that discards. Each engine's CPU time includes compiling the query and starting it.
import { deepStrictEqual, equal } from 'node:assert';
import { digest, expectedAnswers, forFlink, sampleEvents } from '../nexmark/answers.ts';
import { bidsByBidder, rowCounts } from '../nexmark/calculations.ts';
import { nexmarkEvents, SIDE_INPUT } from '../nexmark/events.ts';
import { QUERIES, script, tables } from '../nexmark/queries.ts';
import { printedRows } from './clicks.ts';
import { atLeast, type Benchmark, progress, reported, thousands } from './context.ts';

const EVENTS = 1_200_000;
/** The standard's rate, in event time. */
const PER_SECOND = 10_000;

/** Flink keeps its state on the heap and takes no checkpoints. Mini-batches cost it more CPU time than they save there. */
const FLINK = { 'pipeline.object-reuse': 'true', 'parallelism.default': '1' };

const discarding = (select) => `CREATE TABLE sink WITH ('connector' = 'blackhole') AS ${select}`;

/** The options that read a topic to its end. */
const reading = ({ brokers, topic }) => `'connector' = 'kafka', 'topic' = '${topic}',
  'properties.bootstrap.servers' = '${brokers}', 'scan.startup.mode' = 'earliest-offset', 'scan.bounded.mode' = 'latest-offset'`;

async function loadEvents(context, count) {
  const events = nexmarkEvents({ count, perSecond: PER_SECOND });
  const path = context.lines('nexmark.jsonl', count, () => events.next().value);
  const loaded = await context.topic();
  await context.produce(loaded.topic, path);
  return reading(loaded);
}

/** One partition, since the order of arrival breaks ties. */
const loadSample = (context) =>
  context.withTopics(async (topics) => {
    const topic = await topics.create();
    await topics.produce(topic, sampleEvents());
    return reading({ brokers: topics.brokers, topic });
  });

async function flinkCpuSeconds(ask, name, source, sideInput) {
  const { setup, select } = forFlink(name);
  const reply = await ask({ set: FLINK, setup: [...tables(source, sideInput), ...setup], insert: discarding(select) });
  return reply.cpu_seconds;
}

/** Runs every query on the sample, for which the answers are known. */
async function checkResults(context, source, sideInput) {
  const [events, expected] = [sampleEvents(), expectedAnswers()];
  for (const [name, { byClock }] of Object.entries(QUERIES)) {
    const rows = printedRows((await context.sluice(script(name, source, sideInput), '--print')).stdout);
    if (byClock) deepStrictEqual(digest(rows.map((row) => row.slice(0, 2))), digest(bidsByBidder(events)));
    else deepStrictEqual(digest(rows), expected[name], `${name} gave the wrong rows`);
  }
}

export const nexmark: Benchmark = async (context) => {
  const count = Math.round(EVENTS * context.options.scale);
  const sideInput = context.file('labels.csv', SIDE_INPUT);
  const sample = await loadSample(context);
  await checkResults(context, sample, sideInput);
  progress('producing events');
  const source = await loadEvents(context, count);
  const expectedRows = rowCounts(nexmarkEvents({ count, perSecond: PER_SECOND }));
  const sluiceCpuSeconds = async (name) => {
    const { cpuSeconds, stderr } = await context.sluice(script(name, source, sideInput, discarding));
    equal(reported(stderr, 'in'), count + (QUERIES[name].select.includes('labels') ? 10_000 : 0));
    if (name in expectedRows)
      equal(reported(stderr, 'out'), expectedRows[name], `${name} gave the wrong number of rows`);
    return cpuSeconds;
  };

  const [findings, ratios] = [[], []];
  await context.withPeer('flink', async (ask) => {
    progress("warming Flink's planner and its run time");
    for (const name of Object.keys(QUERIES).filter(forFlink)) await flinkCpuSeconds(ask, name, sample, sideInput);
    for (const name of ['q4', 'q0']) await flinkCpuSeconds(ask, name, source, sideInput);
    // The engines take turns, so that a slow spell of the host falls on both.
    for (const [name, { title }] of Object.entries(QUERIES)) {
      const flink = forFlink(name) && (await flinkCpuSeconds(ask, name, source, sideInput));
      const own = await sluiceCpuSeconds(name);
      progress(`${name}: ${own.toFixed(2)} CPU-s, against ${flink}`);
      const [measure, rate] = [`Nexmark ${name}: ${title}`, thousands(count / own)];
      if (flink) {
        ratios.push(flink / own);
        findings.push(
          atLeast(measure, flink / own, 1, `${rate} against ${thousands(count / flink)} events a CPU-second`),
        );
      } else findings.push({ measure, result: `${rate} events a CPU-second; Flink cannot run it` });
    }
  });
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  const detail = `${ratios.length} queries, ${thousands(count)} events each`;
  return [...findings, atLeast('Nexmark against Flink, for each CPU-second, geometric mean', mean, 3, detail)];
};
