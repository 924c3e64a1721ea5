// Builds dist/esm and dist/cjs. Lambda turns require(esm) off, so CommonJS needs a build of its own.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
cpSync('dist/esm', 'dist/cjs', { recursive: true });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');

const entryPoints = readdirSync('dist/esm', { recursive: true })
  .filter((file) => file.endsWith('.d.ts'))
  .map((file) => file.replace(/\.d\.ts$/, '.ts'));
const common = { entryPoints, outbase: '.', platform: 'node', target: 'node20.19', logLevel: 'warning' };
await Promise.all([
  build({ ...common, format: 'esm', outdir: 'dist/esm' }),
  build({
    ...common,
    format: 'cjs',
    outdir: 'dist/cjs',
    supported: { 'dynamic-import': false },
    define: { 'import.meta.filename': '__filename' },
  }),
]);
chmodSync('dist/esm/infra/cli/main.js', 0o755);
