import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { applyEdits, modify, type ParseError, parse } from 'jsonc-parser';
import { type Changes, newlineOf, slashed } from './changes.js';
import { codeFilesIn, dependsOn, isTestFile, packageJsonOf } from './project.js';

/** The compiler options that `init` must know of, after `extends`. Folders are absolute. */
interface CompilerOptions {
  readonly baseUrl?: string;
  readonly rootDir?: string;
  readonly outDir?: string;
  readonly paths?: Readonly<Record<string, readonly string[]>>;
  /** The file that set `paths`. Without a `baseUrl`, they start at its folder. */
  readonly pathsFile?: string;
  readonly module?: string;
  readonly verbatimModuleSyntax?: boolean;
}

interface Tsconfig {
  readonly extends?: unknown;
  readonly references?: unknown;
  readonly files?: unknown;
  readonly include?: unknown;
  readonly compilerOptions?: Record<string, unknown>;
}

/** In a tsconfig, this means the folder of the project's own tsconfig, even in a file that it extends. */
const CONFIG_DIR = '${configDir}';

const STARTER_OPTIONS = { target: 'es2022', module: 'nodenext', skipLibCheck: true, noEmit: true };

// Without a tsconfig.json these compile with options of their own, which a new one would replace.
const COMPILERS = /^(serverless-plugin-typescript|serverless-bundle|ts-node|ts-jest|ts-loader)$/;

/** Points TypeScript, and the bundlers that follow its `paths`, from the layer's module to the schema. */
export function setUpTypes(changes: Changes, module: string, schema: string): void {
  const { root } = changes;
  const file = tsconfigIn(root);
  if (!file && !tsconfigAbove(root) && dependsOn(root, COMPILERS)) {
    changes.todo.push(`To import ${module} from TypeScript, map it to ${slashed(root, schema)} in a tsconfig.json.`);
    return;
  }
  if (!file) {
    changes.create('tsconfig.json', `${JSON.stringify(newTsconfig(root, module, schema), null, 2)}\n`);
    return;
  }
  const options = compilerOptionsOf(file);
  const target = [relativeImport(options?.baseUrl ?? root, schema)];
  const change = (text: string) => {
    if (!options) return undefined;
    if (options.paths?.[module]) return text;
    return options.paths && options.pathsFile === file
      ? withValue(text, ['compilerOptions', 'paths', module], target)
      : withValue(text, ['compilerOptions', 'paths'], { [module]: target, ...inheritedPaths(options, root) });
  };
  const entry = `${JSON.stringify(module)}: ${JSON.stringify(target)}`;
  changes.edit(file, change, `Add ${entry} to compilerOptions.paths in ${basename(file)}.`);
  if (parseTsconfig(readFileSync(file, 'utf8'))?.references)
    changes.todo.push(`${basename(file)} refers to other projects. Map ${module} in each one that imports it.`);
  if (options?.rootDir && isOutside(options.rootDir, schema))
    changes.todo.push(`Move ${slashed(root, schema)} into the rootDir of ${basename(file)}, or widen rootDir.`);
}

function newTsconfig(root: string, module: string, schema: string): object {
  const above = tsconfigAbove(root);
  const inherited = above && compilerOptionsOf(above);
  if (!above || !inherited) {
    // With `strict`, bundlers add "use strict" to JavaScript too, and code that relies on sloppy mode then throws.
    const strictness = codeFilesIn(root).length > 0 ? { strictNullChecks: true } : { strict: true };
    return {
      compilerOptions: { ...STARTER_OPTIONS, ...strictness, paths: { [module]: [relativeImport(root, schema)] } },
    };
  }
  const paths = { [module]: [relativeImport(inherited.baseUrl ?? root, schema)], ...inheritedPaths(inherited, root) };
  return { extends: relativeImport(root, above), compilerOptions: { paths }, include: ['**/*'] };
}

/** A file's own `paths` replace those that it inherits, so these must be repeated, as seen from its folder. */
function inheritedPaths({ paths, pathsFile, baseUrl }: CompilerOptions, root: string): Record<string, string[]> {
  const rebase = (target: string) =>
    baseUrl || target.startsWith(CONFIG_DIR) ? target : relativeImport(root, resolve(dirname(pathsFile ?? ''), target));
  return Object.fromEntries(Object.entries(paths ?? {}).map(([name, targets]) => [name, targets.map(rebase)]));
}

/** A relative path that starts with ./ or ../ */
function relativeImport(from: string, to: string): string {
  const path = slashed(from, to);
  return path.startsWith('../') ? path : `./${path}`;
}

/** Where a new schema must go for the project's compiler to accept it. */
export function placeForSchema(root: string, configDir: string, module: string): string {
  const file = tsconfigIn(root);
  const options = (file && compilerOptionsOf(file)) || {};
  const {
    rootDir = file && options.outDir && impliedRootDir(file),
    module: format = '',
    verbatimModuleSyntax,
  } = options;
  const stem = rootDir && isOutside(rootDir, configDir) ? join(rootDir, basename(module)) : join(configDir, 'schema');
  // With these options, a .ts file in a CommonJS package may not use `import` and `export`.
  const forbidsImports = verbatimModuleSyntax && /^node/i.test(format) && packageJsonOf(root).type !== 'module';
  return stem + (forbidsImports ? '.mts' : '.ts');
}

/** Without a `rootDir`, tsc takes the folder that all sources share. A file outside it would move all of its output. */
function impliedRootDir(file: string): string | undefined {
  const root = dirname(file);
  const { files, include = files ? [] : ['**'] } = parseTsconfig(readFileSync(file, 'utf8')) ?? {};
  if (![include].flat().some((pattern) => /^(\.\/?)?(\*\*|$)/.test(String(pattern)))) return undefined;
  const sources = codeFilesIn(root).filter((path) => /tsx?$/.test(path) && !isTestFile(slashed(root, path)));
  let folder = dirname(sources[0] ?? file);
  while (sources.some((path) => isOutside(folder, path))) folder = dirname(folder);
  return folder;
}

const isOutside = (folder: string, path: string) => /^\.\.(\/|$)/.test(slashed(folder, path));

/** Nothing if the file, or one that it extends, cannot be read. */
function compilerOptionsOf(file: string, extenders: readonly string[] = []): CompilerOptions | undefined {
  const data = extenders.includes(file) ? undefined : parseTsconfig(readFileSync(file, 'utf8'));
  if (!data) return undefined;
  const inherited = [data.extends ?? []].flat().map((name) => {
    const base = findExtended(String(name), file);
    return base && compilerOptionsOf(base, [...extenders, file]);
  });
  if (!inherited.every(Boolean)) return undefined;

  const own = { ...data.compilerOptions };
  const projectDir = dirname(extenders[0] ?? file);
  for (const key of ['baseUrl', 'rootDir']) {
    const folder = own[key];
    if (typeof folder === 'string') own[key] = resolve(dirname(file), folder.replace(CONFIG_DIR, projectDir));
  }
  if ('paths' in own) own.pathsFile = file;
  return Object.assign({}, ...inherited, own);
}

function findExtended(name: string, extender: string): string | undefined {
  const candidates = [name, `${name}.json`, `${name}/tsconfig.json`];
  const find = (candidate: string) => {
    try {
      return createRequire(extender).resolve(candidate);
    } catch {
      return '';
    }
  };
  return candidates.map(find).find((path) => path.endsWith('.json'));
}

/** The tsconfig.json or jsconfig.json in a folder. */
function tsconfigIn(dir: string): string | undefined {
  return ['tsconfig.json', 'jsconfig.json']
    .map((name) => join(dir, name))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

/** The one that governs a folder without its own, as in a monorepo. The search ends at the repository's root. */
function tsconfigAbove(dir: string): string | undefined {
  if (existsSync(join(dir, '.git')) || dirname(dir) === dir) return undefined;
  return tsconfigIn(dirname(dir)) ?? tsconfigAbove(dirname(dir));
}

/** Nothing unless the text is an object in JSON, with or without comments and trailing commas. */
function parseTsconfig(text: string): Tsconfig | undefined {
  const errors: ParseError[] = [];
  const data = parse(text.replace(/^\ufeff/, ''), errors, { allowTrailingComma: true });
  return errors.length === 0 && isObject(data) && isObject(data.compilerOptions ?? {}) ? data : undefined;
}

const isObject = (value: unknown) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** The text with `value` set at `path`; nothing if that cannot be done. Only the line that gains it is reformatted. */
function withValue(text: string, path: string[], value: unknown): string | undefined {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol: newlineOf(text) };
  try {
    // Put last, the new key would come between another one and the comment at the end of its line.
    const edited = applyEdits(text, modify(text, path, value, { formattingOptions, getInsertionIndex: () => 0 }));
    // If a key is there twice, the first is edited, and TypeScript reads the last.
    const readBack = path.reduce<unknown>((parent, key) => Object(parent)[key], parseTsconfig(edited));
    return isDeepStrictEqual(readBack, value) ? edited : undefined;
  } catch {
    // Something on the path is not an object.
    return undefined;
  }
}
