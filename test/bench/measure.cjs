// One cold start, in a process of its own: from the first import to the bound config.
const { statSync } = require('node:fs');
const { fileURLToPath, pathToFileURL } = require('node:url');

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

async function main() {
  let bytes = 0;
  // A hook slows loading, so bytes are counted in a run that is not timed.
  if (mode === 'details') {
    require('node:module').registerHooks({
      load(url, context, next) {
        if (!url.startsWith('file:')) return next(url, context);
        // With a compile cache, a module reads its source and its compiled code itself.
        const files = ['.cjs', '.source.js', '.cache'].map((ending) => fileURLToPath(url).replace(/\.cjs$/, ending));
        for (const file of new Set(files)) bytes += statSync(file, { throwIfNoEntry: false })?.size ?? 0;
        return next(url, context);
      },
    });
  }
  const start = process.hrtime.bigint();
  const { load, warm } = entry.endsWith('.mjs') ? await import(pathToFileURL(entry)) : require(entry);
  const config = await load();
  const milliseconds = Number(process.hrtime.bigint() - start) / 1e6;
  const peakKilobytes = process.resourceUsage().maxRSS;
  const nanoseconds = mode === 'details' && warm ? await warmNanoseconds(warm) : undefined;
  process.stdout.write(JSON.stringify({ milliseconds, peakKilobytes, bytes, nanoseconds, config }), () =>
    process.exit(),
  );
}

main();
