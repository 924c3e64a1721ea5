import { basename, dirname, resolve } from 'node:path';
import type { BuildOptions, Plugin } from 'esbuild';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { bundle } from '../bundling/esbuild.js';
import { libModule, packageRoot } from '../bundling/package-root.js';

export const FOR_LAMBDA: BuildOptions = {
  minify: true,
  // The SDK's ES modules can be tree-shaken; its CommonJS cannot.
  mainFields: ['module', 'main'],
  conditions: ['module'],
  // require() is synchronous and needs no ESM loader.
  supported: { 'dynamic-import': false },
};

export const CORE_EXPORTS = ['ConfigError', 'configure', 'defineConfig', 'loadEnvironment'];
export const HELPER_EXPORTS = ['dataSize', 'duration', 'list', 'secret'];
export const SUBPATH_EXPORTS = {
  handler: ['createConfigHandler'],
  expression: ['evaluate'],
  middy: ['configMiddleware', 'default'],
};

// Lambda's credentials are in variables; the other providers are a third of the SDK's code.
const RARE_CREDENTIALS = /^@(aws-sdk|smithy)\/credential-provider-(http|imds|ini|login|process|sso|web-identity)$/;

const literal = JSON.stringify;

/** The files of the layer's `stagebind`, by name. Whatever `lib` imports lazily is a file of its own. */
export async function runtimeBundles(manifest: Manifest): Promise<Map<string, string>> {
  const lib = dirname(libModule('index'));
  const pending = new Map<string, Promise<string>>();
  const credentialProviders = new Map<string, string>();
  const add = (name: string, entry: BuildOptions) => {
    if (!pending.has(name))
      pending.set(
        name,
        bundle({ ...FOR_LAMBDA, ...entry, absWorkingDir: packageRoot(), tsconfigRaw: {}, plugins: [splitLazyImports] }),
      );
  };
  const splitLazyImports: Plugin = {
    name: 'split-lazy-imports',
    setup(build) {
      build.onResolve({ filter: RARE_CREDENTIALS }, ({ path, kind, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        credentialProviders.set(path, resolveDir);
        return { path: './sdk-credentials.cjs', external: true };
      });
      build.onResolve({ filter: /^\./ }, ({ path, kind, importer, resolveDir }) => {
        if (!(kind === 'dynamic-import' && importer.startsWith(lib)) && kind !== 'require-call') return undefined;
        if (kind === 'require-call' && resolveDir !== lib) return undefined;
        const name = `${basename(path, '.js')}.cjs`;
        add(name, { entryPoints: [resolve(resolveDir, path)] });
        return { path: `./${name}`, external: true };
      });
    },
  };

  // The schema module has the helpers bundled in with its own zod, so here they load only if someone else asks.
  const contents = `
    import { useLayer } from './runtime/shared.js';
    export { ${CORE_EXPORTS.join(', ')} } from './index.js';
    ${HELPER_EXPORTS.map((name) => `export const ${name} = (...args) => require('./schemas/helpers.js').${name}(...args);`).join('\n')}
    useLayer(JSON.parse(${literal(literal(manifest))}));`;
  add('index.cjs', { stdin: { contents, resolveDir: lib } });
  for (const name of Object.keys(SUBPATH_EXPORTS)) add(`${name}.cjs`, { entryPoints: [libModule(name)] });

  const files = new Map<string, string>();
  // The loop also visits what is added while it waits.
  for (const [name, code] of pending) files.set(name, await code);
  files.set('sdk-credentials.cjs', await credentialsBundle(credentialProviders));
  return files;
}

/** One file for all the providers, which share most of their code. Each resolves from where the SDK imports it. */
function credentialsBundle(providers: ReadonlyMap<string, string>): Promise<string> {
  const contents = [...providers.keys()]
    .sort()
    .map((name) => `export * from ${literal(name)};`)
    .join('\n');
  const fromImporter: Plugin = {
    name: 'from-importer',
    setup(build) {
      build.onResolve({ filter: RARE_CREDENTIALS }, ({ path, kind, importer }) =>
        importer === '<stdin>' ? build.resolve(path, { kind, resolveDir: providers.get(path) ?? '' }) : undefined,
      );
    },
  };
  return bundle({
    ...FOR_LAMBDA,
    stdin: { contents, resolveDir: packageRoot() },
    tsconfigRaw: {},
    plugins: [fromImporter],
  });
}
