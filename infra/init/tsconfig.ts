import { existsSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { parseJsonc } from './jsonc.js';

/** The compiler options that `init` must know of, after `extends`. Folders are absolute. */
export interface CompilerOptions {
  readonly baseUrl?: string;
  readonly rootDir?: string;
  readonly paths?: Readonly<Record<string, readonly string[]>>;
  /** The file that set `paths`. Without a `baseUrl`, they start at its folder. */
  readonly pathsFile?: string;
  readonly module?: string;
  readonly verbatimModuleSyntax?: boolean;
}

/** In a tsconfig, this stands for the folder of the last file that extends it. */
export const CONFIG_DIR = '${configDir}';

/** Nothing if the file, or one that it extends, cannot be read. */
export function compilerOptionsOf(file: string, extenders: readonly string[] = []): CompilerOptions | undefined {
  const data = extenders.includes(file) ? undefined : parseJsonc(readFileSync(file, 'utf8'))?.toJS();
  if (!data) return undefined;
  const inherited = [data.extends ?? []].flat().map((name) => {
    const base = findExtended(String(name), file);
    return base && compilerOptionsOf(base, [...extenders, file]);
  });
  if (!inherited.every(Boolean)) return undefined;

  const own = { ...data.compilerOptions };
  const projectDir = dirname(extenders[0] ?? file);
  for (const key of ['baseUrl', 'rootDir'])
    if (typeof own[key] === 'string') own[key] = resolve(dirname(file), own[key].replace(CONFIG_DIR, projectDir));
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
export function tsconfigIn(dir: string): string | undefined {
  return ['tsconfig.json', 'jsconfig.json']
    .map((name) => join(dir, name))
    .find((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
}

/** The one that governs a folder without its own, as in a monorepo. The search ends at the repository's root. */
export function tsconfigAbove(dir: string): string | undefined {
  if (existsSync(join(dir, '.git')) || dirname(dir) === dir) return undefined;
  return tsconfigIn(dirname(dir)) ?? tsconfigAbove(dirname(dir));
}
