import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join, relative, resolve } from 'node:path';
import { type ConfigIssue, fail, issuesOf } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import { decode } from '../formats/decode.js';
import { type Format, parseDocuments } from '../formats/formats.js';
import type { Source } from '../sources/source.js';
import type { FileLocation } from './imports.js';

export interface FileRef {
  readonly path: string;
  readonly format: Format;
  readonly profile?: string | undefined;
}

/** Lowest precedence first. */
const FOLDER_FORMATS = ['json', 'yaml', 'yml', 'properties'] as const;

const ABSENT = ['ENOENT', 'ENOTDIR', 'ENAMETOOLONG', 'ERR_INVALID_ARG_VALUE'];

/** Finds and parses files, each at most once. Syntax errors are collected, to be reported together. */
export class FileReader {
  readonly issues: ConfigIssue[] = [];
  /** Every path that was looked for, without its extension, whether or not it exists. */
  readonly soughtStems = new Set<string>();
  readonly #seen = new Set<string>();
  readonly #listings = new Map<string, string[]>();
  readonly #dir: string;
  readonly #root: string;
  readonly #name: string;

  constructor(dir: string, root: string, name: string) {
    this.#dir = dir;
    this.#root = root;
    this.#name = name;
  }

  get paths(): string[] {
    return [...this.#seen];
  }

  /** The existing files that a location names for a profile, or for none, lowest precedence first. */
  find(location: FileLocation, importer: string | undefined, profile?: string): FileRef[] {
    const path = this.#locate(location, importer);
    const suffix = profile ? `-${profile}` : '';
    const extension = extname(path);
    const stem = location.format ? path.slice(0, path.length - extension.length) : join(path, this.#name);
    const kinds = location.format
      ? [{ extension, format: location.format }]
      : FOLDER_FORMATS.map((format) => ({ extension: `.${format}`, format }));
    this.soughtStems.add(stem + suffix);
    return kinds.flatMap(({ extension, format }) =>
      this.#withExtension(stem + suffix, extension).map((found) => ({ path: found, format, profile })),
    );
  }

  exists(location: FileLocation, importer: string | undefined): boolean {
    if (location.format) return this.find(location, importer).length > 0;
    return kindOf(this.#locate(location, importer)) === 'folder';
  }

  /** A file's documents in written order; nothing if it was read before. */
  async read({ path, format }: FileRef): Promise<Source[]> {
    const real = realpathSync(path);
    if (this.#seen.has(real)) return [];
    this.#seen.add(real);
    try {
      // Origins go into the layer, which must not depend on where the project is checked out.
      return await readSources(path, format, relative(this.#dir, path).replaceAll('\\', '/'));
    } catch (error) {
      this.issues.push(...issuesOf(error));
      return [];
    }
  }

  /** The files whose extension is this one in any case. The spelling asked for comes last, and so wins. */
  #withExtension(stem: string, extension: string): string[] {
    const [folder, wanted] = [dirname(stem + extension), basename(stem + extension)];
    const listing =
      this.#listings.get(folder) ?? guarded(folder, () => readdirSync(folder), [...ABSENT, 'EACCES']) ?? [];
    this.#listings.set(folder, listing);
    const start = wanted.slice(0, wanted.length - extension.length);
    const others = listing.filter(
      (name) => name !== wanted && name.startsWith(start) && name.toLowerCase() === wanted.toLowerCase(),
    );
    // Where the file system ignores case, the name asked for would find one of the others a second time.
    const names = others.length > 0 && !listing.includes(wanted) ? others : [...others, wanted];
    return names.map((name) => join(folder, name)).filter((path) => kindOf(path) === 'file');
  }

  #locate({ path, base }: FileLocation, importer: string | undefined): string {
    if (base === 'config') return join(this.#dir, path);
    if (isAbsolute(path)) return path;
    if (base === 'importer') return resolve(importer ? dirname(importer) : this.#dir, path);
    return kindOf(resolve(this.#dir, path)) ? resolve(this.#dir, path) : resolve(this.#root, path);
  }
}

export async function readSources(path: string, format: Format, label: string): Promise<Source[]> {
  const bytes = guarded(label, () => {
    checkLimit('fileBytes', statSync(path).size, label);
    return readFileSync(path);
  });
  return parseSources(bytes, format, label);
}

export async function parseSources(bytes: Buffer, format: Format, label: string): Promise<Source[]> {
  const documents = await parseDocuments(decode(bytes, label), format, label);
  return documents.map((properties) => ({ kind: 'file', properties, variableNames: format === 'env' }));
}

export function kindOf(path: string): 'file' | 'folder' | undefined {
  const stats = guarded(path, () => statSync(path), ABSENT);
  return stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : undefined;
}

function guarded<T>(name: string, task: () => T): T;
function guarded<T>(name: string, task: () => T, absent: readonly string[]): T | undefined;
function guarded<T>(name: string, task: () => T, absent: readonly string[] = []): T | undefined {
  try {
    return task();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!code) throw error;
    return absent.includes(code) ? undefined : fail({ code: 'import', name, message: `cannot be read (${code})` });
  }
}
