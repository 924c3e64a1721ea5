// Bundles all of stagebind that runs in Lambda into dist/lambda, with the SDK that package-lock.json names. A user's
// build only copies these files, so the packages that they have installed cannot change what runs.
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { noticesFor } from './third-party-notices.mjs';

const FOR_LAMBDA = {
  bundle: true,
  format: 'cjs',
  platform: 'node',
  target: 'node20',
  minify: true,
  // Node prints the whole line that an uncaught error comes from.
  lineLimit: 400,
  // The SDK's ES modules can be tree-shaken; its CommonJS cannot.
  mainFields: ['module', 'main'],
  conditions: ['module'],
  // require() needs no ESM loader.
  supported: { 'dynamic-import': false },
  metafile: true,
  logLevel: 'warning',
};

/** What a function can import from the layer, with the source of each. */
const ENTRIES = {
  index: 'lib/layer.ts',
  handler: 'lib/handler.ts',
  expression: 'lib/expression.ts',
  middy: 'lib/middy.ts',
};

/** What `lib` uses of each client. `import()` of a whole package would keep all of it. */
const SDK_EXPORTS = {
  ssm: ['SSMClient', 'GetParameterCommand', 'GetParametersCommand', 'GetParametersByPathCommand'],
  'secrets-manager': ['SecretsManagerClient', 'GetSecretValueCommand'],
  s3: ['S3Client', 'GetObjectCommand'],
};

// What the SDK loads on demand. Lambda's credentials are in variables, and no read of config is an event stream.
const RARE_SDK_PARTS =
  /^@(aws-sdk|smithy)\/(credential-provider-(http|imds|ini|login|process|sso|web-identity)|core\/event-streams)$/;

const fromText = (contents) => ({ stdin: { contents, resolveDir: '.' } });

/** The layer's `stagebind` package. Whatever is imported lazily is a file of its own, which a cold start never parses. */
async function bundleLayer(dir) {
  const builds = new Map();
  const rareParts = new Set();
  const add = (name, entry) => {
    const outfile = join(dir, `${name}.${entry.format === 'esm' ? 'mjs' : 'cjs'}`);
    if (!builds.has(name)) builds.set(name, build({ ...FOR_LAMBDA, plugins: [splitLazyImports], ...entry, outfile }));
    return { path: `./${name}.cjs`, external: true };
  };
  const splitLazyImports = {
    name: 'split-lazy-imports',
    setup: ({ onResolve }) =>
      onResolve({ filter: /./ }, ({ path, kind, resolveDir }) => {
        const isInLib = resolveDir.startsWith(resolve('lib'));
        // lib/layer.ts names the layer's other files itself.
        if (kind === 'require-call' && isInLib) return { path, external: true };
        if (kind !== 'dynamic-import') return undefined;
        if (RARE_SDK_PARTS.test(path)) {
          rareParts.add(path);
          return { path: './sdk-rare-parts.cjs', external: true };
        }
        if (!isInLib) return undefined;
        if (path.startsWith('.')) return add(basename(path, '.js'), { entryPoints: [resolve(resolveDir, path)] });
        const client = path.replace('@aws-sdk/client-', '');
        return add(`${client}-sdk`, fromText(`export { ${SDK_EXPORTS[client].join(', ')} } from '${path}';`));
      }),
  };

  for (const [name, source] of Object.entries(ENTRIES)) {
    add(name, { entryPoints: [source] });
    writeFileSync(join(dir, `${name}.mjs`), await esmWrapper(name, source));
  }
  add('helpers', { entryPoints: ['lib/schemas/helpers.ts'] });
  add('preload', { entryPoints: ['lib/preload.ts'], format: 'esm' });
  // The loop also visits what is added while it waits.
  for (const pending of builds.values()) await pending;
  // One file for all these parts, which share most of their code.
  const everyRarePart = [...rareParts].sort().map((name) => `export * from '${name}';`);
  add('sdk-rare-parts', { ...fromText(everyRarePart.join('\n')), plugins: [] });
  return Promise.all(builds.values());
}

const LIST_EXPORTS = { format: 'esm', metafile: true, write: false, logLevel: 'error' };

/** Passes on to the CommonJS file, so that `import` and `require` share one copy. */
async function esmWrapper(name, source) {
  const { metafile } = await build({ ...LIST_EXPORTS, entryPoints: [source] });
  const exports = Object.values(metafile.outputs)[0].exports.map((own) =>
    own === 'default' ? 'export default all.default;' : `export const ${own} = all.${own};`,
  );
  const load = `const all = process.getBuiltinModule('node:module').createRequire(import.meta.url)('./${name}.cjs');`;
  return `${[load, ...exports].join('\n')}\n`;
}

/** A function that stagebind adds to a stack. Its errors are told apart by their names, in code and in the logs. */
const bundleFunction = (source) => async (dir) => [
  await build({ ...FOR_LAMBDA, keepNames: true, entryPoints: [source], outfile: join(dir, 'index.cjs') }),
];

const ARTIFACTS = {
  layer: bundleLayer,
  gate: bundleFunction('infra/cdk/gate-handler.ts'),
  publisher: bundleFunction('infra/mirror/publisher/handler.ts'),
};

export async function bundleForLambda() {
  for (const [name, bundleInto] of Object.entries(ARTIFACTS)) {
    const dir = join('dist/lambda', name);
    mkdirSync(dir, { recursive: true });
    writeFileSync(join(dir, 'THIRD-PARTY-NOTICES.txt'), noticesFor(await bundleInto(dir)));
  }
}
