// `npm run bench:scale`: load and bind time against size, and how soon a limit stops a hostile file.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as z from 'zod';
import { table } from '../../dist/esm/infra/cli/output.js';
import { loadEnvironment } from '../../dist/esm/lib/index.js';
import { HOSTILE_FILES } from '../support/hostile-files.mjs';

const range = (count, item) => Array.from({ length: count }, (_, index) => item(index));
const lines = (count, line) => range(count, line).join('\n');
const numbers = () => z.record(z.string(), z.int());

// Each gives a file's name, its text, the schema and the variables for a number of properties.
const SHAPES = {
  'YAML, one map': (n) => ['application.yml', `app:\n${lines(n, (i) => `  key-${i}: ${i}`)}`, numbers()],
  'YAML, one object': (n) => [
    'application.yml',
    `app:\n${lines(n, (i) => `  key-a${i}: ${i}`)}`,
    z.strictObject(Object.fromEntries(range(n, (i) => [`keyA${i}`, z.int()]))),
  ],
  'YAML, list of objects': (n) => [
    'application.yml',
    `app:\n${lines(n / 2, (i) => `- a: ${i}\n  b: x`)}`,
    z.array(z.object({ a: z.int(), b: z.string() })),
  ],
  'properties, placeholders': (n) => [
    'application.properties',
    lines(n, (i) => `app.key${i}=${i < 10 ? i : `\${app.key${i % 10}}`}`),
    numbers(),
  ],
  'JSON, map of objects': (n) => [
    'application.json',
    JSON.stringify({ app: Object.fromEntries(range(n / 2, (i) => [`k${i}`, { a: i, b: i }])) }),
    z.record(z.string(), z.object({ a: z.int(), b: z.int() })),
  ],
  'variables over a map': (n) => [
    'application.properties',
    lines(n / 2, (i) => `app.key-${i}=${i}`),
    numbers(),
    Object.fromEntries(range(n / 2, (i) => [`APP_KEY_${i}`, '1'])),
  ],
  'placeholders for variables': (n) => [
    'application.properties',
    lines(n / 2, (i) => `app.k${i}=\${V_${i}}`),
    numbers(),
    Object.fromEntries(range(n / 2, (i) => [`V_${i}`, '1'])),
  ],
};

async function withFile(name, text, task) {
  const dir = mkdtempSync(join(tmpdir(), 'stagebind-scale-'));
  writeFileSync(join(dir, name), text);
  try {
    return await task(dir);
  } finally {
    rmSync(dir, { recursive: true });
  }
}

function timeOnce([name, text, schema, env = {}]) {
  return withFile(name, text, async (dir) => {
    const start = performance.now();
    (await loadEnvironment({ dir, env })).bind('app', schema);
    return performance.now() - start;
  });
}

const ROUNDS = 7;
const growth = [['', '2,000 (ms)', '20,000 (ms)', 'ratio']];
for (const [label, shape] of Object.entries(SHAPES)) {
  const [few, many] = [shape(2000), shape(20_000)];
  // Means over as many properties in all, since one small run alone may meet no garbage collection.
  let [small, large] = [0, 0];
  await timeOnce(many);
  for (let round = 0; round < ROUNDS; round++) {
    for (let run = 0; run < 10; run++) small += (await timeOnce(few)) / (10 * ROUNDS);
    large += (await timeOnce(many)) / ROUNDS;
  }
  growth.push([label, small.toFixed(0), large.toFixed(0), (large / small).toFixed(1)]);
}
console.log(table(growth));

const script = fileURLToPath(new URL('../support/bind-in-small-heap.mjs', import.meta.url));
const limits = [['In a 256 MB heap', 'ms to ConfigError']];
for (const [label, [name, text]] of Object.entries(HOSTILE_FILES)) {
  const output = await withFile(name, text, (dir) =>
    execFileSync(process.execPath, ['--max-old-space-size=256', script, dir]),
  );
  limits.push([label, JSON.parse(output).milliseconds.toFixed(0)]);
}
console.log(`\n${table(limits)}`);
