import { readFile } from 'node:fs/promises';
import { createRequire, SourceMap } from 'node:module';
import { basename, extname, join } from 'node:path';
import { type BuildFailure, build, type Plugin } from 'esbuild';
import { ConfigError, type ConfigIssue, type Diagnostic } from '../../lib/errors/config-error.js';
import { packageRoot } from '../package-files.js';
import { runtimePathFrom } from './layer-files.js';

// CommonJS has no import.meta. These give the bundle's own place, as __dirname does.
const IMPORT_META = {
  'import.meta.dirname': '__dirname',
  'import.meta.filename': '__filename',
  'import.meta.url': '__fileUrl',
};
const FILE_URL = "var __fileUrl = require('node:url').pathToFileURL(__filename).href;";
const OWN_PATH = /\b(__dirname|__filename|__fileUrl)\b/g;
const FILE_SYSTEM = /\brequire\("(node:)?fs(\/promises)?"\)/g;
const VARIABLES = /\bprocess\.env\b|\brequire\("(node:)?process"\)/g;

const FILE_HINT =
  'the layer holds the schema as one bundled file: `import` the data (JSON or .txt), or make it a config value';
const PACKAGE_HINT =
  'native addons, and modules or files that are found at run time, cannot be bundled: use them in the function, not in the schema';
const VARIABLE_HINT = 'make the variable a field of a config, or use a placeholder';

/** The user's schema module as one CommonJS text. The commands run it, and the layer holds it. */
export class SchemaBundle {
  readonly code: string;
  /** Every file that was read for it, from the project's folder. */
  readonly #inputs: readonly string[];
  readonly #map: SourceMap;

  private constructor({ code, map, inputs }: Awaited<ReturnType<typeof bundle>>) {
    this.code = code;
    this.#inputs = inputs;
    this.#map = new SourceMap(JSON.parse(map));
  }

  static async of(path: string, root: string, module: string): Promise<SchemaBundle> {
    const first = await bundle(path, root, module, '');
    if (!first.code.includes('__fileUrl')) return new SchemaBundle(first);
    // A directive counts only at the very top.
    const directive = first.code.startsWith('"use strict";') ? '"use strict";' : '';
    return new SchemaBundle(await bundle(path, root, module, directive + FILE_URL));
  }

  /** The project's own files that went into it. */
  get sources(): string[] {
    return this.#inputs.filter((input) => !isInPackage(input));
  }

  /**
   * What the code takes from around it. Here that is the shell and the project's folder, and in Lambda it is not.
   * `required` names the modules that it asked for as it ran.
   */
  outsideInputs(required: readonly string[]): Omit<Diagnostic, 'name'>[] {
    const wherever = (pattern: RegExp, message: string, hint: string) =>
      this.#usesOf(pattern).map((origin) => ({ message, origin, hints: [hint] }));
    const hasDotenv = this.#inputs.some((input) => input.includes('node_modules/dotenv/'));
    return [
      ...wherever(OWN_PATH, 'asks for its own path, but none of your files lie beside it in the layer', FILE_HINT),
      ...wherever(FILE_SYSTEM, 'uses the file system, where a function may not find what is here', FILE_HINT),
      ...wherever(
        VARIABLES,
        "reads process.env, which is the shell's here and the function's in Lambda",
        VARIABLE_HINT,
      ),
      ...(hasDotenv ? [{ message: 'loads dotenv, whose file is not in the layer', hints: ['use local.env'] }] : []),
      ...required.map((id) => ({ message: `requires ${id} as it runs, which the layer lacks`, hints: [PACKAGE_HINT] })),
    ];
  }

  firstUseOfOwnPath(): string | undefined {
    return this.#usesOf(OWN_PATH)[0];
  }

  /** Where the user's own code matches a pattern, once it is bundled. */
  #usesOf(pattern: RegExp): string[] {
    return this.code
      .split('\n')
      .flatMap((text, line) => [...text.matchAll(pattern)].flatMap(({ index }) => this.#originAt(line, index) ?? []))
      .filter((origin) => !isInPackage(origin));
  }

  /** What the code threw while it ran as the file `ranAs`, as an issue that points at the user's own line. */
  issueFor(name: string, message: string, stack: string, ranAs: string): ConfigIssue {
    const origins = stack
      .split(ranAs)
      .slice(1)
      .flatMap((rest) => {
        const [, line, column] = /^:(\d+):(\d+)/.exec(rest) ?? [];
        return line ? (this.#originAt(Number(line) - 1, Number(column) - 1) ?? []) : [];
      });
    const [thrownAt] = origins;
    const origin = origins.find((each) => !isInPackage(each)) ?? thrownAt;
    const fromPackage = thrownAt !== undefined && isInPackage(thrownAt);
    const hints = fromPackage && thrownAt !== origin ? [`thrown at ${thrownAt}`] : [];
    if (/native|\.node\b|bindings|Cannot find module/i.test(message)) hints.push(PACKAGE_HINT);
    else if (message.includes('ENOENT')) hints.push(fromPackage ? PACKAGE_HINT : FILE_HINT);
    // Node lists the requiring files below the first line, and they are all the bundle.
    return { code: 'option', name, message: message.replace(/\nRequire stack:.*/s, ''), origin, hints };
  }

  #originAt(line: number, column: number): string | undefined {
    const entry = this.#map.findEntry(line, column);
    if (!('originalSource' in entry) || !entry.originalSource) return undefined;
    return `${decodeURIComponent(entry.originalSource)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }
}

const isInPackage = (origin: string): boolean => /(^|\/)node_modules\/|^facade:/.test(origin);

async function bundle(path: string, root: string, module: string, banner: string) {
  const { outputFiles, metafile } = await build({
    entryPoints: [path],
    absWorkingDir: root,
    outfile: 'schema.cjs',
    write: false,
    metafile: true,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    minify: true,
    // A schema may use the name of a class or a function as a value.
    keepNames: true,
    // Node prints the whole line that an uncaught error comes from.
    lineLimit: 400,
    // A package's ES modules can be tree-shaken; its CommonJS cannot.
    mainFields: ['module', 'main'],
    conditions: ['module'],
    // require() needs no ESM loader.
    supported: { 'dynamic-import': false },
    define: IMPORT_META,
    banner: { js: banner },
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
    // A project without a zod of its own gets the one beside stagebind.
    nodePaths: createRequire(join(packageRoot(), 'package.json')).resolve.paths('zod') ?? [],
    plugins: [stagebindImports(module), shakeableZod, withoutAddons],
  }).catch(throwSyntaxIssues);
  const textOf = (extension: string) => outputFiles.find((file) => file.path.endsWith(extension))?.text ?? '';
  return { code: textOf('.cjs'), map: textOf('.map'), inputs: Object.keys(metafile.inputs) };
}

function throwSyntaxIssues(failure: Partial<BuildFailure>): never {
  if (!failure.errors) throw failure;
  throw new ConfigError(
    failure.errors.map(({ text, location }) => ({
      code: 'syntax',
      name: location?.file ?? 'schema',
      message: text,
      origin: location ? `${location.file}:${location.line}:${location.column + 1}` : undefined,
    })),
  );
}

/** The runtime stays outside, so that all configs share one. The helpers come inside, to share the schema's zod. */
const stagebindImports = (module: string): Plugin => ({
  name: 'stagebind-imports',
  setup(build) {
    build.onResolve({ filter: /^stagebind(\/|$)/ }, ({ path, namespace, kind }) => {
      // Going straight to the zod beside stagebind keeps it tree-shakeable.
      if (path === 'stagebind/zod') return build.resolve('zod/v4', { kind, resolveDir: packageRoot() });
      if (path !== 'stagebind') return { path, external: true };
      return namespace === 'facade' ? { path: runtimePathFrom(module), external: true } : { path, namespace: 'facade' };
    });
    build.onLoad({ filter: /./, namespace: 'facade' }, () => ({
      contents: `export { ConfigError, configure, defineConfig, defineEnv, loadEnvironment } from 'stagebind';
        export * from './dist/esm/lib/schemas/helpers.js';`,
      resolveDir: packageRoot(),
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

/** An addon throws when it is loaded, so that a package with a fallback in JavaScript can take it. */
const withoutAddons: Plugin = {
  name: 'without-addons',
  setup(build) {
    build.onLoad({ filter: /\.node$/ }, ({ path }) => ({
      contents: `throw new Error(${JSON.stringify(`${basename(path)} is a native addon`)});`,
    }));
  },
};
