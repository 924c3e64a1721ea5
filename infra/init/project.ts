import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { packageRoot } from '../package-files.js';
import { findServerlessFile } from '../project/serverless-file.js';

const SAM_CONFIG = /^samconfig\.(toml|ya?ml)$/;

/** What deploys a project that has no serverless file; nothing if it shows no sign of any tool. */
export function otherToolOf(root: string, hasSettingsFile: boolean): 'cdk' | 'sam' | 'other' | undefined {
  const files = filesNear(root);
  const named = (pattern: RegExp) => files.filter((path) => pattern.test(basename(path)));
  const isSamTemplate = (path: string) => readFileSync(path, 'utf8').includes('AWS::Serverless');
  if (named(/^cdk\.json$/).length > 0) return 'cdk';
  if (named(SAM_CONFIG).length > 0 || named(/^template\.(ya?ml|json)$/).some(isSamTemplate)) return 'sam';
  return hasSettingsFile || named(/\.tf$|^Dockerfile$/).length > 0 ? 'other' : undefined;
}

/** The regions that SAM's own settings deploy to. */
export function samRegionsOf(root: string): string[] {
  const texts = filesNear(root)
    .filter((path) => SAM_CONFIG.test(basename(path)))
    .map((path) => readFileSync(path, 'utf8'));
  return [...new Set(texts.join('\n').match(/(?<=^\s*region\s*[=:]\s*["']?)[a-z][a-z\d-]+/gm))];
}

/** The files in a folder and in those just below it, such as infra/. */
function filesNear(root: string, depth = 1): string[] {
  return readdirSync(root, { withFileTypes: true }).flatMap((entry) => {
    const path = join(root, entry.name);
    if (entry.isFile()) return path;
    const isSearched = entry.isDirectory() && depth > 0 && !/^(\.|node_modules$)/.test(entry.name);
    return isSearched ? filesNear(path, depth - 1) : [];
  });
}

export function configFilesIn(dir: string): string[] {
  return existsSync(dir)
    ? readdirSync(dir).filter((name) => /^application.*\.(ya?ml|properties|json)$/.test(name))
    : [];
}

const CODE = /(?<!\.d)\.[cm]?[jt]sx?$/;
const NOT_SOURCE = /^(\..*|node_modules|dist|cdk\.out)$/;
// Further down, these are as likely to hold sources.
const OUTPUT = /^(build|out|coverage)$/;

/** The project's own JavaScript and TypeScript. A folder with a serverless file of its own is another service. */
export function codeFilesIn(folder: string, isRoot = true): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isFile()) return CODE.test(entry.name) ? path : [];
    const isOwn =
      entry.isDirectory() &&
      !NOT_SOURCE.test(entry.name) &&
      !(isRoot && OUTPUT.test(entry.name)) &&
      !findServerlessFile(path, ['yml', 'yaml']);
    return isOwn ? codeFilesIn(path, false) : [];
  });
}

export const isTestFile = (path: string): boolean => /(^|[/\\])(__)?tests?(__)?[/\\]|[.-](test|spec)\.\w+$/.test(path);

export function dependsOn(root: string, packages: RegExp): boolean {
  const { dependencies, devDependencies } = packageJsonOf(root);
  return Object.keys({ ...dependencies, ...devDependencies }).some((name) => packages.test(name));
}

interface PackageJson {
  readonly name?: unknown;
  readonly type?: unknown;
  readonly dependencies?: object;
  readonly devDependencies?: object;
}

export function packageJsonOf(root: string): PackageJson {
  const path = join(root, 'package.json');
  try {
    return existsSync(path) ? Object(JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, ''))) : {};
  } catch {
    return fail({ code: 'syntax', name: 'package.json', message: 'is not valid JSON' });
  }
}

/** Nothing if neither the package nor the folder has a name that will do. */
export function serviceNameOf(root: string): string | undefined {
  const { name } = packageJsonOf(root);
  const words = basename(typeof name === 'string' ? name : root).replace(/[^a-zA-Z\d]+/g, '-');
  const candidate = words.replace(/^[^a-zA-Z]+|-$/g, '');
  // Serverless wants a letter first, and at least one more letter, digit or hyphen.
  return candidate.length > 1 ? candidate : undefined;
}

/**
 * Where a new schema imports zod from. `zod/v4` gives zod 4 from both zod 3.25 and zod 4. If only stagebind can see
 * zod, as under pnpm, the schema takes it through stagebind.
 */
export function zodImportOf(root: string): string {
  return isInstalled('stagebind', root) && !isInstalled('zod/v4', root) && hasPeerZod() ? 'stagebind/zod' : 'zod/v4';
}

/** Whether stagebind itself can find zod 4. Yarn installs no peer dependencies, and a project may pin an older zod. */
export const hasPeerZod = (): boolean => isInstalled('zod/v4', packageRoot());

/** As TypeScript sees it. `require.resolve` would also search NODE_PATH, to which pnpm adds its hidden packages. */
function isInstalled(name: string, dir: string): boolean {
  return existsSync(join(dir, 'node_modules', name)) || (dirname(dir) !== dir && isInstalled(name, dirname(dir)));
}
