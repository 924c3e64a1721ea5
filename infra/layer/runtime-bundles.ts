import { readFile } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import { type BuildOptions, type Plugin, transform } from 'esbuild';
import type { Manifest } from '../../lib/runtime/manifest.js';
import { bundle } from '../bundling/esbuild.js';
import { libModule, packageRoot } from '../bundling/package-root.js';
import { trimSdk } from './trim-sdk.js';

export const FOR_LAMBDA: BuildOptions = {
  minify: true,
  // Node prints the whole line that an uncaught error comes from.
  lineLimit: 400,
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

/** The last line of a layer's schema module, which runs once its configs are defined. */
export const warmUpLine = (module: string): string =>
  `require('${'../'.repeat(module.split('/').length)}stagebind/index.cjs').warmUp.run();`;

// What the SDK loads on demand. Lambda's credentials are in variables, and no read of config is an event stream.
const RARE_SDK_PARTS =
  /^@(aws-sdk|smithy)\/(credential-provider-(http|imds|ini|login|process|sso|web-identity)|core\/event-streams)$/;
const RARE_SDK_FILE = 'sdk-rare-parts.cjs';

// What `lib` uses of each client. `import()` of a whole package would keep all of it.
const SDK_EXPORTS: Record<string, readonly string[]> = {
  ssm: ['SSMClient', 'GetParameterCommand', 'GetParametersCommand', 'GetParametersByPathCommand'],
  'secrets-manager': ['SecretsManagerClient', 'GetSecretValueCommand'],
  s3: ['S3Client', 'GetObjectCommand'],
};

const LAZY_IMPORT = /\bimport(?=\(["'](\.|@aws-sdk\/client-))/g;

const literal = JSON.stringify;

/** The schema module has the helpers bundled in with its own zod, so here they load only if someone else asks. */
const INDEX_SOURCE = `
  import { sharedRuntime, useLayer } from './runtime/shared.js';
  import { WarmUp } from './runtime/warm-up.js';
  export { ${CORE_EXPORTS.join(', ')} } from './index.js';
  ${HELPER_EXPORTS.map((name) => `export const ${name} = (...args) => require('./schemas/helpers.js').${name}(...args);`).join('\n')}
  useLayer(layerManifest());
  export const warmUp = new WarmUp(sharedRuntime());
  warmUp.begin();`;

/** It holds the files' values, so it gets a line with no code that could throw and have the line printed. */
async function manifestLine(manifest: Manifest): Promise<string> {
  const source = `function layerManifest() { return JSON.parse(${literal(literal(manifest))}); }`;
  return (await transform(source, { minifyWhitespace: true })).code;
}

/** The files of the layer's `stagebind`, by name. Whatever `lib` imports lazily is a file of its own. */
export async function runtimeBundles(manifest: Manifest): Promise<Map<string, string>> {
  const lib = dirname(libModule('index'));
  const pending = new Map<string, Promise<string>>();
  const rareParts = new Map<string, string>();
  const add = (name: string, entry: BuildOptions) => {
    if (pending.has(name)) return;
    const plugins = [splitLazyImports, trimSdk];
    pending.set(name, bundle({ ...FOR_LAMBDA, ...entry, absWorkingDir: packageRoot(), tsconfigRaw: {}, plugins }));
  };
  const splitLazyImports: Plugin = {
    name: 'split-lazy-imports',
    setup(build) {
      // Each lazy import becomes a require(), so that the warm-up is over before the layer's own import returns.
      build.onLoad({ filter: /\.js$/ }, async ({ path }) =>
        path.startsWith(lib) ? { contents: (await readFile(path, 'utf8')).replace(LAZY_IMPORT, 'require') } : undefined,
      );
      build.onResolve({ filter: /^\./ }, ({ path, kind, resolveDir }) => {
        if (kind !== 'require-call' || !resolveDir.startsWith(lib)) return undefined;
        const name = `${basename(path, '.js')}.cjs`;
        add(name, { entryPoints: [resolve(resolveDir, path)] });
        return { path: `./${name}`, external: true };
      });
      build.onResolve({ filter: /^@aws-sdk\/client-/ }, ({ path, kind }) => {
        if (kind !== 'require-call') return undefined;
        const client = path.replace('@aws-sdk/client-', '');
        const contents = `export { ${SDK_EXPORTS[client]?.join(', ')} } from ${literal(path)};`;
        add(`${client}-sdk.cjs`, { stdin: { contents, resolveDir: lib } });
        return { path: `./${client}-sdk.cjs`, external: true };
      });
      build.onResolve({ filter: RARE_SDK_PARTS }, ({ path, kind, resolveDir }) => {
        if (kind !== 'dynamic-import') return undefined;
        rareParts.set(path, resolveDir);
        return { path: `./${RARE_SDK_FILE}`, external: true };
      });
    },
  };

  add('index.cjs', {
    stdin: { contents: INDEX_SOURCE, resolveDir: lib },
    footer: { js: await manifestLine(manifest) },
  });
  for (const name of Object.keys(SUBPATH_EXPORTS)) add(`${name}.cjs`, { entryPoints: [libModule(name)] });

  const files = new Map<string, string>();
  // The loop also visits what is added while it waits.
  for (const [name, code] of pending) files.set(name, await code);
  files.set(RARE_SDK_FILE, await rarePartsBundle(rareParts));
  return files;
}

/** One file for all these parts, which share most of their code. Each resolves from where the SDK imports it. */
function rarePartsBundle(parts: ReadonlyMap<string, string>): Promise<string> {
  const contents = [...parts.keys()]
    .sort()
    .map((name) => `export * from ${literal(name)};`)
    .join('\n');
  const fromImporter: Plugin = {
    name: 'from-importer',
    setup(build) {
      build.onResolve({ filter: RARE_SDK_PARTS }, ({ path, kind, importer }) =>
        importer === '<stdin>' ? build.resolve(path, { kind, resolveDir: parts.get(path) ?? '' }) : undefined,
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
