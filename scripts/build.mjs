// Builds dist. Lambda turns require(esm) off, so CommonJS needs a build of its own.
import { execFileSync } from 'node:child_process';
import { chmodSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleForLambda } from './bundle-for-lambda.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

const tsc = join(dirname(createRequire(import.meta.url).resolve('typescript/package.json')), 'bin/tsc');
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.build.json'], { stdio: 'inherit' });
cpSync('dist/esm', 'dist/cjs', { recursive: true });
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');

const sourcesIn = (dir) =>
  readdirSync(join('dist/esm', dir), { recursive: true })
    .filter((file) => file.endsWith('.d.ts'))
    .map((file) => join(dir, file.replace(/\.d\.ts$/, '.ts')));
const [lib, infra] = [sourcesIn('lib'), sourcesIn('infra')];
const common = { outbase: '.', platform: 'node', target: 'node20.19', logLevel: 'warning' };
const commonJs = { ...common, format: 'cjs', outdir: 'dist/cjs' };
await Promise.all([
  bundleForLambda(),
  build({ ...common, entryPoints: [...lib, ...infra], format: 'esm', outdir: 'dist/esm' }),
  // Jest's CommonJS has no import().
  build({ ...commonJs, entryPoints: lib, supported: { 'dynamic-import': false } }),
  build({ ...commonJs, entryPoints: infra, define: { 'import.meta.filename': '__filename' } }),
  build({
    ...commonJs,
    entryPoints: ['functions/*.ts'],
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    bundle: true,
    external: ['app-config', 'stagebind', 'stagebind/*'],
  }),
]);

// The project's zod may be any version, so the tooling's one user of zod gets a copy of its own.
const onlyZod = {
  name: 'only-zod',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ path, kind, importer }) => {
      const isZod = path === 'zod' || /[/\\]zod[/\\]/.test(relative('.', importer));
      return kind === 'entry-point' || isZod ? undefined : { external: true };
    }),
};
await Promise.all(
  ['esm', 'cjs'].map((format) =>
    build({
      ...common,
      entryPoints: ['infra/deployment/settings.ts'],
      format,
      outdir: `dist/${format}`,
      bundle: true,
      plugins: [onlyZod],
      footer: { js: `/*! This file includes zod.\n\n${readFileSync('node_modules/zod/LICENSE', 'utf8')}*/` },
    }),
  ),
);
chmodSync('dist/esm/infra/cli/main.js', 0o755);
