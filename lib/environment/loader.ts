import { Chain, type RandomValues } from '../chain/chain.js';
import { ConfigError, fail, issuesOf } from '../errors/config-error.js';
import { type FileSet, isImport } from '../files/file-set.js';
import { Deadline } from '../remote/deadline.js';
import { connect } from '../remote/ssm/connect.js';
import { fetchParameters } from '../remote/ssm/fetch.js';
import { pathLocation, type SsmLocation } from '../remote/ssm/location.js';
import { sourcesOf } from '../remote/ssm/parameters.js';
import type { Transport } from '../remote/ssm/transport.js';
import { RANDOM_SOURCE } from '../sources/random.js';
import type { Source } from '../sources/source.js';
import { normalizeEnvPrefix } from '../sources/variables.js';
import { loadCustomSource } from './custom-source.js';
import { type LocalOptions, type LocalSources, localSources } from './local-sources.js';
import { DEFAULT_TIMEOUT, type EnvironmentOptions, toTimeout, toTransport } from './options.js';
import { Snapshot } from './snapshot.js';
import { whileWaiting } from './while-waiting.js';

export interface LoaderOptions extends EnvironmentOptions, LocalOptions {
  /** Files that are parsed already. */
  readonly files?: FileSet | undefined;
  /** Stands in for the connection to SSM, so that tools can share one read or try out a change. */
  readonly transport?: Transport | undefined;
}

/** What each SSM location held. */
export type RemoteSources = ReadonlyMap<SsmLocation, readonly Source[]>;

// A deadline this far overdue means that the process was frozen, not that SSM was slow.
const FROZEN_AFTER = 250;

/** Builds snapshots from one set of options. Files are read once; SSM and the user's sources every time. */
export class Loader {
  readonly #options: LoaderOptions;
  readonly #paths: readonly SsmLocation[];
  readonly #timeout: number;
  readonly #random: RandomValues = new Map();
  #files: FileSet | undefined;
  #transport: Transport | undefined;

  constructor(options: LoaderOptions) {
    this.#options = options;
    this.#files = options.files;
    this.#transport = options.transport;
    this.#paths = [...new Set(options.ssm ? options.ssm.paths?.toReversed() : [])].map(pathLocation);
    this.#timeout = toTimeout(options.timeout ?? DEFAULT_TIMEOUT, 'timeout');
  }

  /** `rehearse` gets the chain without its remote sources while the first request is on its way. */
  async load(hasFallback = false, rehearse?: (snapshot: Snapshot) => void): Promise<Snapshot> {
    let cancelRehearsal: (() => void) | undefined;
    try {
      const { dir, name, profiles = [], ssm } = this.#options;
      const local = localSources(this.#options);
      this.#files ??= await (await import('../files/load-files.js')).loadFiles({
        dir,
        name,
        profiles,
        ...local,
      });
      const files = this.#files;
      const locations = this.#locations(files);
      if (locations.length === 0 && !this.#options.sources?.length) return this.#assemble(files, local, new Map(), []);
      // Loading the SDK is slow in a small function, and must not eat into the deadline.
      if (ssm && locations.length > 0)
        this.#transport ??= await connect(toTransport(ssm.transport, 'ssm.transport'), ssm.client);
      if (rehearse) cancelRehearsal = whileWaiting(() => rehearse(this.#assemble(files, local, new Map(), [])));
      return await this.#underDeadline((deadline) => this.#loadRemote(files, local, locations, deadline, hasFallback));
    } catch (error) {
      throw new ConfigError(issuesOf(error), this.#files?.stage ?? this.#options.profiles?.at(-1));
    } finally {
      cancelRehearsal?.();
    }
  }

  #locations({ entries }: FileSet): SsmLocation[] {
    const imports = entries.filter(isImport);
    const { ssm } = this.#options;
    const needed = ssm === undefined ? imports.find(({ optional }) => !optional) : undefined;
    if (needed) {
      const hints = ['pass the option `ssm: {}` to read it, or `ssm: false` to go without'];
      fail({
        code: 'import',
        name: needed.name,
        message: 'is imported from AWS, but SSM is not turned on',
        origin: needed.origin,
        hints,
      });
    }
    return ssm ? [...this.#paths, ...imports] : [];
  }

  /** A load that was frozen is started over: its sockets are dead, or what they delivered is old. */
  async #underDeadline(task: (deadline: Deadline) => Promise<Snapshot>): Promise<Snapshot> {
    for (let isFirst = true; ; isFirst = false) {
      const deadline = new Deadline(this.#timeout);
      const attempt = task(deadline).finally(() => deadline.end());
      await attempt.catch(() => {});
      if (!isFirst || deadline.remaining > -FROZEN_AFTER) return attempt;
    }
  }

  async #loadRemote(
    files: FileSet,
    local: LocalSources,
    locations: readonly SsmLocation[],
    deadline: Deadline,
    hasFallback: boolean,
  ): Promise<Snapshot> {
    const transport = this.#transport;
    const read = async (location: SsmLocation) => {
      const parameters = transport ? await fetchParameters(location, { transport, deadline, hasFallback }) : [];
      return [location, await sourcesOf(location, parameters, files.profiles)] as const;
    };
    const remote = new Map(await Promise.all(locations.map(read)));
    const base = this.#assemble(files, local, remote, []);
    const { sources = [] } = this.#options;
    if (sources.length === 0) return base;
    const scrub = (message: string) => base.secrecy.scrubber()(message);
    return this.#assemble(
      files,
      local,
      remote,
      await Promise.all(sources.map((source) => loadCustomSource(source, base, deadline, scrub))),
    );
  }

  #assemble(
    files: FileSet,
    { above, below }: LocalSources,
    remote: RemoteSources,
    custom: readonly Source[],
  ): Snapshot {
    const expand = (entry: Source | SsmLocation) => (isImport(entry) ? (remote.get(entry) ?? []) : entry);
    const sources = [
      ...above,
      ...custom.toReversed(),
      ...this.#paths.flatMap(expand),
      RANDOM_SOURCE,
      ...files.entries.flatMap(expand),
      ...below,
    ];
    return new Snapshot(new Chain(sources, this.#random), {
      profiles: files.profiles,
      stage: files.stage,
      ssmPath: this.#paths[0]?.name,
      envPrefix: normalizeEnvPrefix(this.#options.envPrefix),
    });
  }
}
