// One cold start, in a process of its own, in Lambda's two phases: the import, and then the first call.
// It is an ES module, as Lambda's runtime client is, so no contender pays for starting Node's ESM loader.
import { statSync } from 'node:fs';
import { createRequire, registerHooks } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';

const require = createRequire(import.meta.url);
const [entry, mode] = process.argv.slice(2);
const WARM_CALLS = 200_000;

async function warmNanoseconds(warm) {
  const rounds = [];
  for (let round = 0; round < 5; round++) {
    const start = process.hrtime.bigint();
    for (let call = 0; call < WARM_CALLS; call++) await warm();
    rounds.push(Number(process.hrtime.bigint() - start) / WARM_CALLS);
  }
  return rounds.sort((a, b) => a - b)[2];
}

/** A hook slows loading, so bytes are counted in a run that is not timed. */
function countLoadedBytes(add) {
  registerHooks({
    load(url, context, next) {
      if (!url.startsWith('file:')) return next(url, context);
      // With a compile cache, a module reads its source and its compiled code itself.
      const files = ['.cjs', '.source.js', '.cache'].map((ending) => fileURLToPath(url).replace(/\.cjs$/, ending));
      for (const file of new Set(files)) add(statSync(file, { throwIfNoEntry: false })?.size ?? 0);
      return next(url, context);
    },
  });
}

const now = () => Number(process.hrtime.bigint()) / 1e6;

async function main() {
  let bytes = 0;
  if (mode === 'details') countLoadedBytes((size) => (bytes += size));

  const start = now();
  // As `--import` would, which would start before the clock.
  if (process.env.BENCH_PRELOAD) await import(pathToFileURL(process.env.BENCH_PRELOAD));
  // Lambda's runtime client awaits a CommonJS module too.
  const { handler, warm } = await (entry.endsWith('.mjs') ? import(pathToFileURL(entry)) : require(entry));
  // No pause comes between the phases, so work that the import only started counts as the handler's.
  const [initEnd, cpuAtInitEnd] = [now(), process.cpuUsage()];
  const config = await handler();
  const [end, { user, system }] = [now(), process.cpuUsage(cpuAtInitEnd)];

  const times = { init: initEnd - start, handler: end - initEnd, handlerCpu: (user + system) / 1000 };
  const peakKilobytes = process.resourceUsage().maxRSS;
  const nanoseconds = mode === 'details' && warm ? await warmNanoseconds(warm) : undefined;
  process.stdout.write(JSON.stringify({ ...times, peakKilobytes, bytes, nanoseconds, config }), () => process.exit());
}

main();
