import { resolve } from 'node:path';
import { Chain } from '../chain/chain.js';
import { ConfigError, fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import { isActive, isConditional, isForOtherPlatform, rejectProfileKeys } from '../profiles/activation.js';
import { activeProfiles, requestedProfilesSource, stageAmong } from '../profiles/profiles.js';
import type { RemoteLocation } from '../remote/remote-source.js';
import { type Source, stageSources } from '../sources/source.js';
import { FileReader, type FileRef, kindOf } from './file-reader.js';
import type { FileSet } from './file-set.js';
import { importsIn, type Location, type SkippedImport } from './imports.js';

export interface FileRequest {
  readonly dir?: string | undefined;
  /** The project's folder, for `dir` and for `file:` imports. */
  readonly root?: string | undefined;
  readonly name?: string | undefined;
  readonly profiles: readonly string[];
  /** By default, the last active profile. */
  readonly stage?: string;
  /** The sources that outrank the files, and those below them. Either may set control keys. */
  readonly above: readonly Source[];
  readonly below: readonly Source[];
}

/** A document or SSM import, and what it imports. Children are kept highest first, and outrank their parent. */
interface Branch {
  readonly source?: Source;
  readonly remote?: RemoteLocation;
  readonly file?: FileRef;
  readonly depth: number;
  locations?: Location[];
  active: boolean;
  /** It is a profile's variant of an import, and has not yet been lifted. */
  liftable?: boolean;
  /** Imported before the profiles were known, and after. */
  early: Branch[];
  late: Branch[];
}

export interface LoadedFiles extends FileSet {
  readonly paths: string[];
  readonly soughtStems: string[];
  readonly skippedImports: SkippedImport[];
}

export async function loadFiles(request: FileRequest): Promise<LoadedFiles> {
  const root = request.root ?? process.cwd();
  const dir = resolve(root, request.dir ?? 'config');
  if (request.dir !== undefined && kindOf(dir) !== 'folder') {
    fail({ code: 'option', name: request.dir, message: 'the config folder does not exist' });
  }
  const requested = requestedProfilesSource(request.profiles);
  const reader = new FileReader(dir, root, request.name ?? 'application');
  const tree = new ImportTree({ ...request, above: [...requested, ...request.above] }, reader);
  const files = await tree.load();
  return {
    ...files,
    entries: [...requested, ...files.entries],
    paths: reader.paths,
    soughtStems: [...reader.soughtStems],
    skippedImports: tree.skipped,
  };
}

/** Follows imports in Spring Boot's two passes: one to learn the profiles, and one to apply them. */
class ImportTree {
  readonly skipped: SkippedImport[] = [];
  readonly #request: FileRequest;
  readonly #reader: FileReader;
  readonly #remotes = new Set<string>();
  #roots: Branch[] = [];
  #profiles: readonly string[] | undefined;

  constructor(request: FileRequest, reader: FileReader) {
    this.#request = request;
    this.#reader = reader;
  }

  async load(): Promise<FileSet> {
    const { above, below, profiles: requested } = this.#request;
    const folder: Location = { kind: 'file', path: './', base: 'config', optional: true, origin: undefined };
    const outside = importsIn([...above, ...below], () => this.#chain(), this.skipped);
    this.#roots = [outside, [folder]].map((locations) => ({ locations, depth: 0, active: true, early: [], late: [] }));

    for (const root of this.#roots) await this.#grow(root);
    // With the profiles given, their files can still be read, so that one run shows every broken file.
    if (requested.length === 0) this.#throwSyntaxErrors();
    const { profiles, stage } = activeProfiles(requested, this.#chain());
    this.#profiles = profiles;
    for (const root of this.#roots) await this.#grow(root);
    this.#throwSyntaxErrors();
    const entries = this.#activeBranches().flatMap(({ source, remote }) => source ?? remote ?? []);
    return { profiles, stage: this.#request.stage ?? stage, entries };
  }

  #throwSyntaxErrors(): void {
    if (this.#reader.issues.length > 0) throw new ConfigError(this.#reader.issues);
  }

  #activeBranches(branches = this.#roots): Branch[] {
    return branches.flatMap((branch) =>
      branch.active ? [...this.#activeBranches([...branch.late, ...branch.early]), branch] : [],
    );
  }

  #chain(): Chain {
    const documents = this.#activeBranches().flatMap(({ source }) => source ?? []);
    const { above, below, profiles, stage = profiles.at(-1) } = this.#request;
    const sources = [...above, ...documents, ...below];
    return new Chain([...sources, ...stageSources(stage ?? stageAmong(sources))]);
  }

  async #grow(branch: Branch): Promise<void> {
    const { source } = branch;
    const profiles = this.#profiles;
    if (source) branch.active ||= profiles !== undefined && isActive(source, profiles, () => this.#chain());
    if (!branch.active) return;
    if (!profiles) {
      branch.early = await this.#import(branch);
      for (const child of branch.early) await this.#grow(child);
      return;
    }
    for (const child of branch.early) await this.#grow(child);
    const own = await this.#import(branch);
    branch.late = [...branch.early.flatMap(liftVariants), ...own];
    for (const child of own) await this.#grow(child);
  }

  async #import(parent: Branch): Promise<Branch[]> {
    parent.locations ??= importsIn(parent.source ? [parent.source] : [], () => this.#chain(), this.skipped);
    const depth = parent.depth + 1;
    const importer = parent.file?.path;
    const children: Branch[] = [];
    // Last first, so that a file named twice takes its higher place.
    for (const location of parent.locations.toReversed()) {
      checkLimit('nesting', depth, 'config.import', location.origin);
      if (location.kind !== 'file') {
        const { kind, name, prefix, format, as, variables } = location;
        const identity = JSON.stringify([kind, name, prefix, format, as, variables]);
        if (!this.#remotes.has(identity)) children.push({ remote: location, depth, active: true, early: [], late: [] });
        this.#remotes.add(identity);
        continue;
      }
      if (!location.optional && !this.#reader.exists(location, importer)) {
        const hints = [`create it, or write optional:${location.path}`];
        fail({
          code: 'import',
          name: location.path,
          message: 'is imported, but does not exist',
          origin: location.origin,
          hints,
        });
      }
      const files = [undefined, ...(this.#profiles ?? [])].flatMap((profile) =>
        this.#reader.find(location, importer, profile),
      );
      for (const file of files.toReversed()) {
        for (const source of (await this.#reader.read(file)).toReversed()) {
          if (isForOtherPlatform(source)) continue;
          const conditional = isConditional(source);
          if (conditional || file.profile) rejectProfileKeys(source);
          children.push({
            source,
            file,
            depth,
            active: !conditional,
            liftable: file.profile !== undefined,
            early: [],
            late: [],
          });
        }
      }
    }
    return children;
  }
}

/** `extra-prod.yml` outranks everything on its importer's level, `application-prod.yml` included, as in Spring Boot. */
function liftVariants(importer: Branch): Branch[] {
  const lifted = importer.late.filter(({ liftable }) => liftable);
  importer.late = importer.late.filter(({ liftable }) => !liftable);
  for (const branch of lifted) branch.liftable = false;
  return lifted;
}
