// Looks into a function's finished code, since patterns can bring any file back and each bundler has rules of its own.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { unzipSync } from 'fflate';
import { type Diagnostic, fail } from '../../lib/errors/config-error.js';
import { type Deployment, moduleName } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';

/** The files that will be uploaded for a function, by their paths in its zip. */
export interface FunctionCode {
  readonly paths: readonly string[];
  read(path: string): Buffer;
}

/** What a front end knows of the code, and its words for it. */
export interface CodeContext {
  /** Such as `shop.zip`. */
  readonly label: string;
  readonly hasLayer: boolean;
  /** The files that only other stages read, from the project's folder. */
  readonly ofOtherStages: readonly string[];
  howToLeaveOut(path: string): string;
}

// prod.env, .env.local, .envrc, and a copy such as local.env~ or #local.env#
const DOTENV = /\.env(rc)?\b/i;
const HOLDS_NO_VALUES = /\b(example|sample|template|dist)\b|\.([cm]?[jt]s|map|md)$/i;

/** Only a layer has this file; the npm package does not. */
const BUILT_CONFIG = 'node_modules/stagebind/index.cjs';

/** Every copy of stagebind's runtime holds this text, minified or not. */
const RUNTIME_MARK = 'stagebind.runtime.';

export function codeInZip(zip: string): FunctionCode {
  const bytes = readFileSync(zip);
  const paths: string[] = [];
  const listOnly = ({ name }: { name: string }) => {
    paths.push(name);
    return false;
  };
  unzipSync(bytes, { filter: listOnly });
  return { paths, read: (path) => Buffer.from(unzipSync(bytes, { filter: ({ name }) => name === path })[path] ?? []) };
}

export function codeInFolder(folder: string): FunctionCode {
  const pathsUnder = (prefix: string): string[] =>
    readdirSync(join(folder, prefix), { withFileTypes: true }).flatMap((entry) => {
      // Packages are many, and only a built config among them counts.
      const path = prefix + (entry.name === 'node_modules' ? BUILT_CONFIG : entry.name);
      if (!existsSync(join(folder, path))) return [];
      return entry.isDirectory() && entry.name !== 'node_modules' ? pathsUnder(`${path}/`) : path;
    });
  return { paths: pathsUnder(''), read: (path) => readFileSync(join(folder, path)) };
}

/** Warns of config that does not belong in the code. Throws for one person's secrets, and for what would hide the layer. */
export function inspectCode(deployment: Deployment, code: FunctionCode, context: CodeContext): Diagnostic[] {
  const about = (name: string, why: string): Diagnostic => ({
    name,
    message: `goes into ${context.label}, ${why}`,
    hints: [context.howToLeaveOut(name)],
  });
  const own = code.paths.filter((path) => !/(^|\/)node_modules\//.test(path));
  const isCopy = (path: string, original: string) => {
    const bytes = basename(path) === basename(original) && existsSync(original) ? readFileSync(original) : undefined;
    return Boolean(bytes?.length && bytes.equals(code.read(path)));
  };

  const localEnv = own.find((path) => isCopy(path, localEnvOf(deployment).path));
  if (localEnv) fail({ code: 'option', ...about(localEnv, "and holds one person's values and secrets") });

  const builtIn = code.paths
    .filter((path) => context.hasLayer && `/${path}`.endsWith(`/${BUILT_CONFIG}`))
    .map((path) => path.slice(0, -BUILT_CONFIG.length));
  // Node would find it before the attached layer, and the function would serve whichever stage it was built for.
  const beside = builtIn.find((folder) => basename(folder) !== 'nodejs');
  if (beside !== undefined) {
    const why = 'and holds config from `build --beside` that would be served in place of the layer';
    fail({ code: 'option', ...about(`${beside}node_modules/**`, why) });
  }

  const dotenvFiles = own.filter((path) => DOTENV.test(basename(path)) && !HOLDS_NO_VALUES.test(basename(path)));
  const otherStages = own.filter((path) =>
    context.ofOtherStages.some(
      (original) => isNamedFor(path, original) || isCopy(path, join(deployment.root, original)),
    ),
  );
  const layers = builtIn.map((folder) => `${folder.replace(/(layer\/)?nodejs\/$/, '')}**`);
  return [
    ...dotenvFiles.map((path) => about(path, 'where anyone who can read the code can read it')),
    ...otherStages.map((path) => about(path, 'though it belongs to another stage')),
    ...layers.map((glob) => about(glob, 'and holds a layer that `stagebind build` made, perhaps for another stage')),
  ];
}

/** Whether `path` is `original`, or a backup beside it such as `application-dev.yml~`. */
function isNamedFor(path: string, original: string): boolean {
  const [name, originalName] = [posix.basename(path).replace(/^[.#]/, ''), posix.basename(original)];
  return path === original || (posix.dirname(path) === posix.dirname(original) && name.startsWith(originalName));
}

/** Whether the file of `handler` bundles stagebind or imports the config. Without the layer, that fails or runs on defaults. */
export function usesStagebind(deployment: Deployment, code: FunctionCode, handler: string): boolean {
  const withoutLastPart = (path: string) => posix.normalize(path).replace(/\.[^.]*$/, '');
  const module = moduleName(deployment);
  const marks = [RUNTIME_MARK, `"${module}"`, `'${module}'`];
  return code.paths
    .filter((path) => withoutLastPart(path) === withoutLastPart(handler))
    .map((path) => code.read(path))
    .some((bytes) => marks.some((mark) => bytes.includes(mark)));
}
