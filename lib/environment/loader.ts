import { Chain, type RandomValues } from '../chain/chain.js';
import { ConfigError, type ConfigIssue, issuesOf } from '../errors/config-error.js';
import { type FileSet, isImport } from '../files/file-set.js';
import { type FunctionImports, functionImports, unsetIssues } from '../files/function-imports.js';
import type { LocalEnv } from '../files/local-env.js';
import { type RemoteOptions, RemoteReader } from '../remote/remote-reader.js';
import type { Contents, RemoteLocation } from '../remote/remote-source.js';
import { Deadline, type Provenance, type RemoteWarning } from '../remote/session.js';
import { RANDOM_SOURCE, type Source, stageSources } from '../sources/source.js';
import { normalizeEnvPrefix } from '../sources/variables.js';
import { loadCustomSource } from './custom-source.js';
import { type LocalOptions, type LocalSources, localSources } from './local-sources.js';
import { DEFAULT_TIMEOUT, type EnvironmentOptions, toTimeout } from './options.js';
import { Snapshot } from './snapshot.js';

export interface LoaderOptions extends EnvironmentOptions, LocalOptions, RemoteOptions {
  /** Files that are parsed already. */
  readonly files?: FileSet | undefined;
  readonly localEnv?: LocalEnv | undefined;
  /** This is a deployed function or server, where having no files at all is most likely a mistake. */
  readonly expectsLayer?: boolean;
  /** For tools: what an import reads will be made by the deploy. */
  readonly mayBeAbsent?: (location: RemoteLocation) => boolean | undefined;
}

export type LoadWarning = RemoteWarning | { readonly event: 'stagebind.no-layer'; readonly message: string };

/** What the caller of one load knows. */
export interface LoadRequest {
  /** There is a last good config, so the load may give up sooner. */
  readonly hasFallback?: boolean;
  /** A value is known to have changed. */
  readonly isUrgent?: boolean;
  readonly warn?: (warning: LoadWarning) => void;
  /** Why the caller's configs do not bind from a snapshot. If they do not bind from the mirror, SSM is read. */
  readonly issuesIn?: (snapshot: Snapshot) => readonly ConfigIssue[];
}

/** The part of a chain that needs no request. */
interface Base extends LocalSources {
  readonly files: FileSet;
  readonly imports: FunctionImports;
  readonly provenance?: Provenance;
}

// A deadline this far overdue means that the process was frozen, not that AWS was slow.
const FROZEN_AFTER = 250;

/** Builds snapshots from one set of options. Files are read once; remote sources and the user's own every time. */
export class Loader {
  readonly #options: LoaderOptions;
  readonly #remote: RemoteReader;
  readonly #timeout: number;
  readonly #random: RandomValues = new Map();
  #files: FileSet | undefined;
  #imports: FunctionImports | undefined;
  /** Why there are no files, if that may be why a config does not bind. */
  #noFiles: string | undefined;
  #hasWarnedOfNoFiles = false;

  constructor(options: LoaderOptions) {
    this.#options = options;
    this.#files = options.files;
    this.#remote = new RemoteReader(options);
    this.#timeout = toTimeout(options.timeout ?? DEFAULT_TIMEOUT, 'timeout');
  }

  get stage(): string | undefined {
    return this.#files?.stage ?? this.#options.profiles?.at(-1);
  }

  get hasMirror(): boolean {
    return this.#remote.hasMirror;
  }

  async load(request: LoadRequest = {}): Promise<Snapshot> {
    try {
      const base = await this.#base();
      this.#warnOfNoFiles(request);
      return await this.#loadOnto(base, request);
    } catch (error) {
      throw new ConfigError(issuesOf(error), this.stage, Object(error).cause);
    }
  }

  async #base(): Promise<Base> {
    const options = this.#options;
    const local = options.localEnv
      ? await (await import('./with-local-env.js')).withLocalEnv(options, options.localEnv)
      : localSources(options);
    this.#files ??= await this.#loadFiles(local);
    // The same objects serve each load, since they are the keys of what was read.
    this.#imports ??= functionImports(this.#files, local.above, options.mayBeAbsent);
    const issues = options.ssm === false ? [] : unsetIssues(this.#imports);
    if (issues.length > 0) throw new ConfigError(issues);
    return { ...local, files: this.#files, imports: this.#imports };
  }

  async #loadFiles(local: LocalSources): Promise<FileSet> {
    const { dir, name, profiles = [] } = this.#options;
    const files = await (await import('../files/load-files.js')).loadFiles({ dir, name, profiles, ...local });
    if (dir === undefined && files.paths.length === 0)
      this.#noFiles = `no stagebind layer is attached, and there is no config folder with files in ${process.cwd()}`;
    return files;
  }

  #warnOfNoFiles({ warn }: LoadRequest): void {
    if (!this.#noFiles || !this.#options.expectsLayer || this.#hasWarnedOfNoFiles) return;
    this.#hasWarnedOfNoFiles = true;
    warn?.({ event: 'stagebind.no-layer', message: `This function has no stage's config: ${this.#noFiles}` });
  }

  async #loadOnto(base: Base, request: LoadRequest): Promise<Snapshot> {
    const { hasFallback = false, isUrgent = false, warn = () => {}, issuesIn = () => [] } = request;
    const { profiles } = base.files;
    const locations = this.#remote.locationsWith(base.imports.entries.filter(isImport));
    if (locations.length === 0 && !this.#options.sources?.length) return this.#assemble(base);

    // Loading the SDK is slow in a small function, and must not eat into the deadline.
    await this.#remote.prepare(locations);
    const assemble = (contents: Contents, deadline: Deadline, provenance: Provenance) =>
      this.#withCustomSources({ ...base, provenance }, contents, deadline);
    const load = { locations, profiles, hasFallback, isUrgent, warn, issuesIn, assemble };
    return this.#underDeadline((deadline) => this.#remote.load({ ...load, deadline }));
  }

  /** A load that was frozen is started over, once: its sockets are dead, or what they delivered is old. */
  async #underDeadline(task: (deadline: Deadline) => Promise<Snapshot>): Promise<Snapshot> {
    const run = (deadline: Deadline) => task(deadline).finally(() => deadline.end());
    const deadline = new Deadline(this.#timeout);
    const first = run(deadline);
    await first.catch(() => {});
    const wasFrozen = deadline.remaining <= -FROZEN_AFTER;
    return wasFrozen ? run(new Deadline(this.#timeout)) : first;
  }

  /** The user's own sources load last, since they may read the rest of the chain. */
  async #withCustomSources(base: Base, contents: Contents, deadline: Deadline): Promise<Snapshot> {
    const rest = this.#assemble(base, contents);
    const { sources = [] } = this.#options;
    if (sources.length === 0) return rest;
    const scrub = (message: string) => rest.secrecy.scrubber()(message);
    const custom = await Promise.all(sources.map((source) => loadCustomSource(source, rest, deadline, scrub)));
    return this.#assemble(base, contents, custom);
  }

  #assemble(base: Base, contents: Contents = new Map(), custom: readonly Source[] = []): Snapshot {
    const { above, files, imports, below } = base;
    const { configured } = this.#remote;
    const expand = (entry: Source | RemoteLocation) => (isImport(entry) ? (contents.get(entry) ?? []) : entry);
    const sources = [
      ...above,
      ...custom.toReversed(),
      ...configured.flatMap(expand),
      RANDOM_SOURCE,
      ...imports.entries.flatMap(expand),
      ...below,
      ...stageSources(files.stage),
    ];
    return new Snapshot(new Chain(sources, this.#random), {
      profiles: files.profiles,
      stage: files.stage,
      ssmPath: configured[0]?.name,
      localEnv: configured.length === 0 ? this.#options.localEnv?.label : undefined,
      noFiles: this.#noFiles,
      unloaded: imports.unloaded,
      provenance: base.provenance,
      envPrefix: normalizeEnvPrefix(this.#options.envPrefix),
    });
  }
}
