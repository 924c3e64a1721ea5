// `npm run bench`: the built layer beside hand-written code, interleaved in one run on Node 24.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { table } from '../../dist/esm/infra/cli/output.js';
import { startLocalSsm } from '../../dist/esm/infra/testing.js';
import { install } from '../../scripts/install.mjs';
import { buildContenders, PEERS, stagebind } from './contenders.mjs';
import { expected, ssmValues } from './workload.mjs';

const { values: options } = parseArgs({
  options: { runs: { type: 'string', default: '21' }, keep: { type: 'boolean' } },
});
install(PEERS, { runScripts: true });
const NODE = join(PEERS, 'node_modules/node/bin/node');
const MEASURE = fileURLToPath(new URL('measure.cjs', import.meta.url));

const layer = (stage, extension = 'cjs') => `${stage}/layer/nodejs/function.${extension}`;
const LEAN = { STAGEBIND_SSM_TRANSPORT: 'lean' };
const NO_SSM = { STAGEBIND_SSM_PATHS: '' };
// The first row of each is its baseline. A row is a name, an entry, variables and a target.
const SCENARIOS = [
  {
    title: '8 parameters',
    stage: 'small',
    parameters: 8,
    rows: [
      ['baseline, bundled', 'powertools.cjs'],
      ['baseline, unbundled', 'powertools.mjs'],
      ['@middy/ssm, bundled', 'middy.cjs'],
      ['stagebind, SDK', layer('small'), {}, 0.8],
      ['stagebind, SDK, ESM', layer('small', 'mjs'), {}, 0.8],
      ['stagebind, SDK, compile cache', layer('small-cached'), {}, 0.8],
      ['stagebind, lean', layer('small'), LEAN, 0.35],
      ['stagebind, lean, ESM', layer('small', 'mjs'), LEAN, 0.35],
      ['stagebind, lean, compile cache', layer('small-cached'), LEAN, 0.35],
    ],
  },
  {
    title: '50 parameters, 20 ms a request',
    stage: 'large',
    parameters: 50,
    latency: 20,
    rows: [
      ['baseline, bundled', 'powertools.cjs'],
      ['stagebind, lean', layer('large'), LEAN],
      ['stagebind, lean, packed', layer('packed'), LEAN, 0.3],
      ['stagebind, lean, packed, compile cache', layer('packed-cached'), LEAN, 0.3],
    ],
  },
  {
    title: 'No SSM',
    stage: 'small',
    parameters: 0,
    rows: [
      ['yaml + zod, bundled', 'files.cjs'],
      ['stagebind', layer('small'), NO_SSM, 0.5],
      ['stagebind, ESM', layer('small', 'mjs'), NO_SSM, 0.5],
      ['stagebind, compile cache', layer('small-cached'), NO_SSM, 0.5],
    ],
  },
];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const verdict = (ratio, target) => (target ? `≤ ${target.toFixed(2)} ${ratio <= target ? 'met' : 'MISSED'}` : '');

async function measure(dir, ssm, scenario, [, entry, variables], mode = 'time') {
  const env = { ...ssm.env, BENCH_PATH: `/config/bench/${scenario.stage}/`, ...variables };
  const before = ssm.requests.length;
  const result = JSON.parse(
    (await promisify(execFile)(NODE, [MEASURE, join(dir, entry), mode], { cwd: dir, env })).stdout,
  );
  assert.deepEqual(result.config, expected(scenario.parameters), `${entry} gave the wrong config`);
  return { ...result, requests: ssm.requests.length - before };
}

async function runScenario(dir, ssm, scenario) {
  const { rows, title, latency = 0 } = scenario;
  ssm.setLatency(latency);
  const results = [];
  for (const row of rows)
    results.push({ row, details: await measure(dir, ssm, scenario, row, 'details'), samples: [] });
  for (let run = 0; run < Number(options.runs); run++) {
    // Each round starts one contender later, so that none always follows the same other.
    for (const index of rows.keys()) {
      const { row, samples } = results[(index + run) % rows.length];
      samples.push(await measure(dir, ssm, scenario, row));
    }
  }
  const summary = results.map(({ row, details, samples }) => ({
    ...details,
    name: row[0],
    target: row[3],
    milliseconds: median(samples.map((sample) => sample.milliseconds)),
    megabytes: median(samples.map((sample) => sample.peakKilobytes)) / 1024,
  }));
  const lines = summary.map(({ name, target, milliseconds, megabytes, bytes, requests }) => {
    const ratio = milliseconds / summary[0].milliseconds;
    return [
      name,
      milliseconds.toFixed(1),
      ratio.toFixed(2),
      megabytes.toFixed(1),
      (bytes / 1024).toFixed(0),
      String(requests),
      verdict(ratio, target),
    ];
  });
  console.log(`\n${table([[title, 'ms', 'ratio', 'peak MB', 'KB loaded', 'requests', 'target'], ...lines])}`);
  return summary;
}

const dir = mkdtempSync(join(tmpdir(), 'stagebind-bench-'));
const ssm = await startLocalSsm();
try {
  const cached = ['small', 'packed'].map((stage) => [`${stage}-cached`, stage, '--compile-cache', NODE]);
  await buildContenders(dir, [...['small', 'large', 'packed'].map((stage) => [stage, stage]), ...cached]);
  for (const [stage, count, ...flags] of [
    ['small', 8],
    ['large', 50],
    ['packed', 50, '--packed'],
  ]) {
    writeFileSync(join(dir, 'values.json'), JSON.stringify({ app: ssmValues(count) }));
    await stagebind(dir, ['push', 'values.json', '--yes', '--stage', stage, ...flags], ssm.env);
  }
  const version = (await promisify(execFile)(NODE, ['--version'])).stdout.trim();
  console.log(`Node ${version}, ${cpus().length} × ${cpus()[0].model}, median of ${options.runs} processes`);
  const summaries = [];
  for (const scenario of SCENARIOS) summaries.push(await runScenario(dir, ssm, scenario));

  const [baseline, lean] = ['baseline, bundled', 'stagebind, lean'].map((name) =>
    summaries[0].find((row) => row.name === name),
  );
  const ratio = lean.nanoseconds / baseline.nanoseconds;
  console.log(
    `\nWarm get(): ${lean.nanoseconds.toFixed(0)} ns against ${baseline.nanoseconds.toFixed(0)} ns, ratio ${ratio.toFixed(2)}, ${verdict(ratio, 0.5)}`,
  );
  console.log(`Peak memory, lean: ${lean.megabytes < baseline.megabytes ? 'below' : 'NOT below'} the baseline's`);
} finally {
  await ssm.close();
  if (options.keep) console.log(`The contenders are in ${dir}`);
  else rmSync(dir, { recursive: true });
}
