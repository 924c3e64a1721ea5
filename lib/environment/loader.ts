import { Chain, type RandomValues } from '../chain/chain.js';
import { ConfigError, type ConfigIssue, issuesOf } from '../errors/config-error.js';
import { type FileSet, isImport } from '../files/file-set.js';
import type { LocalEnv } from '../files/local-env.js';
import { Deadline } from '../remote/deadline.js';
import { type RemoteOptions, RemoteReader } from '../remote/remote-reader.js';
import type { RemoteLocation } from '../remote/remote-source.js';
import type { RemoteWarning } from '../remote/session.js';
import type { Holdings } from '../remote/stand-in.js';
import { RANDOM_SOURCE } from '../sources/random.js';
import type { Source } from '../sources/source.js';
import { normalizeEnvPrefix } from '../sources/variables.js';
import { loadCustomSource } from './custom-source.js';
import type { Declaration } from './declarations.js';
import { type LocalOptions, type LocalSources, localSources } from './local-sources.js';
import { DEFAULT_TIMEOUT, type EnvironmentOptions, toTimeout } from './options.js';
import { needsRehearsal, rehearse } from './rehearse.js';
import { Snapshot } from './snapshot.js';
import { whileWaiting } from './while-waiting.js';

export interface LoaderOptions extends EnvironmentOptions, LocalOptions, RemoteOptions {
  /** Files that are parsed already. */
  readonly files?: FileSet | undefined;
  readonly localEnv?: LocalEnv | undefined;
  /** This is a deployed function or server, where having no files at all is most likely a mistake. */
  readonly expectsLayer?: boolean;
}

export type LoadWarning = RemoteWarning | { readonly event: 'stagebind.no-layer'; readonly message: string };

/** What the caller of one load knows. */
export interface LoadRequest {
  /** There is a last good config, so the load may give up sooner. */
  readonly hasFallback?: boolean;
  /** A value is known to have changed. */
  readonly isUrgent?: boolean;
  readonly warn?: (warning: LoadWarning) => void;
  /** Why the caller's configs do not bind from a snapshot. A stand-in asks, so that it can step aside. */
  readonly problemsOf?: (snapshot: Snapshot) => readonly ConfigIssue[];
  /** Configs to rehearse while the first request is on its way. */
  readonly toRehearse?: readonly Declaration[];
}

/** The part of a chain that needs no request. */
interface Base extends LocalSources {
  readonly files: FileSet;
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

  get hasStandIn(): boolean {
    return this.#remote.hasStandIn;
  }

  async load(request: LoadRequest = {}): Promise<Snapshot> {
    try {
      const base = await this.#base();
      this.#warnOfNoFiles(request);
      return await this.#loadOnto(base, request);
    } catch (error) {
      throw new ConfigError(issuesOf(error), this.stage);
    }
  }

  /** Loads and runs, without a request, as much as it can of what loading and binding these configs will run. */
  warmUp(configs: readonly Declaration[]): void {
    const files = this.#files;
    if (!files) return;
    const locations = this.#remote.locationsWith(files.entries.filter(isImport));
    rehearse(this.#assemble({ ...localSources(this.#options), files }).chain, configs);
    // Last, since TLS waits for the root certificates. A load meets any fault again, and reports it.
    this.#remote.warmUp(locations, files.profiles).catch(() => {});
  }

  async #base(): Promise<Base> {
    const options = this.#options;
    const local = options.localEnv
      ? await (await import('./with-local-env.js')).withLocalEnv(options, options.localEnv)
      : localSources(options);
    this.#files ??= await this.#loadFiles(local);
    return { ...local, files: this.#files };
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
    const { hasFallback = false, isUrgent = false, warn = () => {}, problemsOf = () => [], toRehearse = [] } = request;
    const { entries, profiles } = base.files;
    const locations = this.#remote.locationsWith(entries.filter(isImport));
    if (locations.length === 0 && !this.#options.sources?.length) return this.#assemble(base);

    // Loading the SDK is slow in a small function, and must not eat into the deadline.
    await this.#remote.prepare(locations, profiles);
    const configs = toRehearse.filter(needsRehearsal);
    const cancelRehearsal =
      configs.length > 0 ? whileWaiting(() => rehearse(this.#assemble(base).chain, configs)) : undefined;
    const assemble = (holdings: Holdings, deadline: Deadline) => this.#withCustomSources(base, holdings, deadline);
    const load = { locations, profiles, hasFallback, isUrgent, warn, problemsOf, assemble };
    try {
      return await this.#underDeadline((deadline) => this.#remote.load({ ...load, deadline }));
    } finally {
      cancelRehearsal?.();
    }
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
  async #withCustomSources(base: Base, holdings: Holdings, deadline: Deadline): Promise<Snapshot> {
    const rest = this.#assemble(base, holdings);
    const { sources = [] } = this.#options;
    if (sources.length === 0) return rest;
    const scrub = (message: string) => rest.secrecy.scrubber()(message);
    const custom = await Promise.all(sources.map((source) => loadCustomSource(source, rest, deadline, scrub)));
    return this.#assemble(base, holdings, custom);
  }

  #assemble({ above, files, below }: Base, holdings: Holdings = new Map(), custom: readonly Source[] = []): Snapshot {
    const { configured } = this.#remote;
    const expand = (entry: Source | RemoteLocation) => (isImport(entry) ? (holdings.get(entry) ?? []) : entry);
    const sources = [
      ...above,
      ...custom.toReversed(),
      ...configured.flatMap(expand),
      RANDOM_SOURCE,
      ...files.entries.flatMap(expand),
      ...below,
    ];
    return new Snapshot(new Chain(sources, this.#random), {
      profiles: files.profiles,
      stage: files.stage,
      ssmPath: configured[0]?.name,
      localEnv: configured.length === 0 ? this.#options.localEnv?.label : undefined,
      noFiles: this.#noFiles,
      envPrefix: normalizeEnvPrefix(this.#options.envPrefix),
    });
  }
}
