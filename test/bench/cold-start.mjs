// `npm run bench`: the built layer beside hand-written code, interleaved in one run on Node 24.
// Options: --runs N, --only PATTERN (matched against "scenario: row"), --keep.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs, promisify } from 'node:util';
import { table } from '../../dist/esm/infra/cli/output.js';
import { startLocalSsm } from '../../dist/esm/infra/testing.js';
import { serializeMirror } from '../../dist/esm/lib/remote/mirror/format.js';
import { install } from '../../scripts/install.mjs';
import { installNode24, NODE_24 } from '../../scripts/install-node-24.mjs';
import { startTlsFront } from '../support/tls-front.mjs';
import { buildContenders, PEERS, stagebind } from './contenders.mjs';
import { FLOOR, MIRROR, SCENARIOS } from './scenarios.mjs';
import { expected, LAMBDA_VARIABLES, ssmValues } from './workload.mjs';

const { values: options } = parseArgs({
  options: {
    runs: { type: 'string', default: '21' },
    only: { type: 'string', default: '' },
    keep: { type: 'boolean' },
  },
});
const MEASURE = fileURLToPath(new URL('measure.mjs', import.meta.url));

// Lambda runs init at full speed, and gives the handler a whole core only at this much memory.
const WHOLE_CORE = 1769;
const SIZES = { '128 MB': 128, '1,024 MB': 1024, unthrottled: Infinity };

/** A model of a cold start's milliseconds, not a measurement on Lambda. */
const modelled = ({ init, handler, handlerCpu }, megabytes) =>
  init + Math.max(handler, (handlerCpu * WHOLE_CORE) / megabytes);

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const pathOf = (stage) => `/config/bench/${stage}/`;

async function measure(scenario, [, entry, variables], mode = 'time') {
  const env = { ...LAMBDA_VARIABLES, ...tls.env, BENCH_PATH: pathOf(scenario.stage), ...variables };
  const before = ssm.requests.length;
  const { stdout, stderr } = await promisify(execFile)(NODE_24, [MEASURE, join(dir, entry), mode], { cwd: dir, env });
  const result = JSON.parse(stdout);
  const wanted = entry === FLOOR ? scenario.parameters : expected(scenario.parameters);
  assert.deepEqual(result.config, wanted, `${entry} gave the wrong config`);
  assert.doesNotMatch(stderr, /"WARN"/, `${entry} fell back from what it was meant to measure`);
  return { ...result, requests: ssm.requests.length - before };
}

async function runScenario(scenario, rows) {
  ssm.setLatency(scenario.latency ?? 0);
  const results = [];
  for (const row of rows) results.push({ row, details: await measure(scenario, row, 'details'), samples: [] });
  for (let run = 0; run < Number(options.runs); run++) {
    // Each round starts one contender later, so that none always follows the same other.
    for (const index of rows.keys()) {
      const { row, samples } = results[(index + run) % rows.length];
      samples.push(await measure(scenario, row));
    }
  }
  return results;
}

function report(title, results) {
  const totals = ({ samples }) => Object.values(SIZES).map((size) => median(samples.map((one) => modelled(one, size))));
  const baseline = totals(results[0]);
  const lines = results.map((result) => {
    const { row, details, samples } = result;
    const typical = (key) => median(samples.map((sample) => sample[key]));
    return [
      row[0],
      ...['init', 'handler', 'handlerCpu'].map((key) => typical(key).toFixed(1)),
      ...totals(result).map((total, index) => (total / baseline[index]).toFixed(2)),
      (typical('peakKilobytes') / 1024).toFixed(0),
      (details.bytes / 1024).toFixed(0),
      String(details.requests),
      details.nanoseconds?.toFixed(0) ?? '',
    ];
  });
  const models = Object.keys(SIZES).map((size) => `${size}*`);
  const heading = [title, 'init ms', 'handler ms', 'its CPU ms', ...models, 'peak MB', 'KB', 'requests', 'warm ns'];
  console.log(`\n${table([heading, ...lines])}`);
}

async function storeValues() {
  for (const [stage, count, ...flags] of [
    ['small', 8],
    ['large', 50],
    ['packed', 50, '--packed'],
  ]) {
    writeFileSync(join(dir, 'values.json'), JSON.stringify({ app: ssmValues(count) }));
    await stagebind(dir, ['push', 'values.json', '--yes', '--stage', stage, ...flags], ssm.env);
  }
  const path = pathOf('large');
  const listings = { [path]: [...ssm.parameters.values()].filter(({ Name }) => Name.startsWith(path)) };
  const now = Date.now();
  const state = { service: 'bench', stage: 'large', version: 1, publishedAt: now, confirmedAt: now, changes: [] };
  ssm.putObject(MIRROR.bucket, MIRROR.key, serializeMirror({ ...state, listings }));
}

installNode24();
install(PEERS);
const dir = mkdtempSync(join(tmpdir(), 'stagebind-bench-'));
const ssm = await startLocalSsm();
const tls = await startTlsFront(ssm, dir);
try {
  await buildContenders(dir);
  await storeValues();
  const version = (await promisify(execFile)(NODE_24, ['--version'])).stdout.trim();
  console.log(`Node ${version}, ${cpus().length} × ${cpus()[0].model}, TLS, median of ${options.runs} processes`);
  console.log(`* A model, as a ratio to the baseline: init + max(handler, its CPU × ${WHOLE_CORE} ÷ MB)`);
  for (const scenario of SCENARIOS) {
    const [baseline, ...others] = scenario.rows;
    const chosen = others.filter(([name]) => new RegExp(options.only).test(`${scenario.title}: ${name}`));
    if (chosen.length > 0) report(scenario.title, await runScenario(scenario, [baseline, ...chosen]));
  }
} finally {
  tls.close();
  await ssm.close();
  if (options.keep) console.log(`The contenders are in ${dir}`);
  else rmSync(dir, { recursive: true });
}
