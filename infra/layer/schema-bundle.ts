import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Plugin } from 'esbuild';
import { libModule } from '../bundling/package-root.js';
import { UserBundle } from '../bundling/user-bundle.js';
import { CORE_EXPORTS, FOR_LAMBDA, warmUpLine } from './runtime-bundles.js';

/** `stagebind` stays outside, so that all share one runtime; its helpers come inside, to share the schema's zod. */
const sharedRuntime = (module: string): Plugin => ({
  name: 'shared-runtime',
  setup(build) {
    build.onResolve({ filter: /^stagebind(\/|$)/ }, ({ path, namespace }) => {
      if (path !== 'stagebind') return { path, external: true };
      if (namespace !== 'facade') return { path, namespace: 'facade' };
      return { path: `${'../'.repeat(module.split('/').length)}stagebind/index.cjs`, external: true };
    });
    build.onLoad({ filter: /./, namespace: 'facade' }, () => ({
      contents: `export { ${CORE_EXPORTS.join(', ')} } from 'stagebind'; export * from './schemas/helpers.js';`,
      resolveDir: libModule('index').replace(/index\.js$/, ''),
    }));
  },
});

const NAMED_Z = /^import\s+(?:\{\s*z\s*,?\s*\}|z)\s+from\s+(['"]zod(?:\/v4)?(?:[/-]mini)?['"])/gm;

/** As many lines as the statement had, so that errors below it name the right one. */
const asNamespace = (statement: string, from: string) => `import * as z from ${from}${statement.replace(/[^\n]/g, '')}`;

/** `import { z }` defeats tree shaking, and brings in every locale of zod: five times the code. */
const shakeableZod: Plugin = {
  name: 'shakeable-zod',
  setup(build) {
    build.onLoad({ filter: /\.m?[jt]s$/, namespace: 'file' }, async ({ path }) => {
      if (/[/\\]node_modules[/\\]/.test(path)) return undefined;
      const source = await readFile(path, 'utf8');
      const contents = source.replace(NAMED_Z, asNamespace);
      return contents === source ? undefined : { contents, loader: extname(path).endsWith('ts') ? 'ts' : 'js' };
    });
  },
};

export function schemaBundle(path: string, root: string, module: string): Promise<UserBundle> {
  return UserBundle.of({
    ...FOR_LAMBDA,
    entryPoints: [path],
    absWorkingDir: root,
    footer: { js: warmUpLine(module) },
    plugins: [sharedRuntime(module), shakeableZod],
  });
}
