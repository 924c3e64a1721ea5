import { existsSync } from 'node:fs';
import { dirname, extname, resolve, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type FSWatcher, watch } from 'chokidar';
import { ConfigError } from '../../lib/errors/config-error.js';
import { formatOf } from '../../lib/formats/formats.js';
import { configDir } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import type { LocalOptions } from '../deployment/stage.js';
import { buildLocalLayer, errorOf, type LocalLayer } from './local-layer.js';

export interface WatchEvents {
  /** An edit was seen. The last layer stays in use until it has been built. */
  onEdit(): void;
  /** An edit gave a new layer. */
  onLayer(layer: LocalLayer): void | Promise<void>;
  /** An edit was refused, and the last layer stays in use. */
  onError(error: unknown): void;
}

// Polled, because change events are lost on mounted folders.
const POLLING = { usePolling: true, interval: 250, atomic: false };
// Editors and git write several files at a time, which should make one build.
const DEBOUNCE = 100;

/**
 * Rebuilds the layer whenever a config file or the schema is edited. It resolves once it is watching, and never keeps the
 * process alive.
 */
export async function watchLayer(first: LocalLayer, options: LocalOptions, events: WatchEvents): Promise<void> {
  const { deployment } = first.stage;
  const dir = configDir(deployment);
  const inputs = new Inputs(dir === deployment.root ? undefined : dir, events.onError);
  await inputs.add(pathsOf(first));
  void rebuildOnEdits(first, inputs, options, events);
}

async function rebuildOnEdits(
  first: LocalLayer,
  inputs: Inputs,
  options: LocalOptions,
  events: WatchEvents,
): Promise<never> {
  const { deployment } = first.stage;
  let current = first;
  for (;;) {
    await inputs.nextEdit();
    events.onEdit();
    try {
      const next = await buildLocalLayer(deployment, options);
      await inputs.add(pathsOf(next));
      if (addsIssues(current, next)) throw errorOf(next);
      current = next;
      await events.onLayer(next);
    } catch (error) {
      await inputs.add(filesBlamed(error, current));
      events.onError(error);
    }
  }
}

/** The files that a build reads or looks for. Their folders are watched, because some of them do not exist yet. */
class Inputs {
  readonly #paths = new Set<string>();
  readonly #watchedFolders = new Set<string>();
  readonly #configDir: string | undefined;
  readonly #onError: (error: unknown) => void;
  #onEdit = () => {};
  #edited = this.#expectEdit();

  /** Any file in `configDir` that has a config format counts, since a new profile could come to read it. */
  constructor(configDir: string | undefined, onError: (error: unknown) => void) {
    this.#configDir = configDir;
    this.#onError = onError;
  }

  /** A path also stands for itself with the extension of any config format. */
  async add(paths: readonly string[]): Promise<void> {
    for (const path of paths) this.#paths.add(resolve(path));
    await this.#watchFolders();
  }

  /** Returns soon if there has been an edit since it last returned, so that one during a build starts another. */
  async nextEdit(): Promise<void> {
    await this.#edited;
    await sleep(DEBOUNCE, undefined, { ref: false });
    this.#edited = this.#expectEdit();
    await this.#watchFolders();
  }

  #expectEdit(): Promise<void> {
    return new Promise((edited) => {
      this.#onEdit = edited;
    });
  }

  async #watchFolders(): Promise<void> {
    for (const path of this.#paths) await this.#watch(nearestFolder(path));
  }

  async #watch(folder: string): Promise<void> {
    if (this.#watchedFolders.has(folder)) return;
    this.#watchedFolders.add(folder);
    const onFile = (path: string) => this.#includes(resolve(folder, path)) && this.#onEdit();
    const options = { ...POLLING, depth: 0, ignoreInitial: true, ignorePermissionErrors: true, persistent: false };
    const watcher: FSWatcher = watch(folder, options)
      .on('all', (_, path) => onFile(path))
      // When polling, chokidar reports no change for a file that an older one of the same size has replaced.
      .on('raw', (_, path) => onFile(path))
      .on('addDir', (path) => this.#leadsToInput(resolve(path)) && this.#onEdit())
      // chokidar stops watching a folder that is removed, so one that comes back needs a new watcher.
      .on('unlinkDir', (path) => {
        if (resolve(path) !== folder) return;
        this.#watchedFolders.delete(folder);
        this.#onEdit();
        void watcher.close();
      })
      .on('error', this.#onError);
    await new Promise<void>((ready) => watcher.once('ready', ready));
  }

  #includes(path: string): boolean {
    if (this.#paths.has(path)) return true;
    const stem = path.slice(0, path.length - extname(path).length);
    return formatOf(path) !== undefined && (this.#paths.has(stem) || dirname(path) === this.#configDir);
  }

  #leadsToInput(folder: string): boolean {
    return [...this.#paths].some((path) => path.startsWith(folder + sep));
  }
}

function nearestFolder(path: string): string {
  const folder = dirname(path);
  return existsSync(folder) || folder === path ? folder : nearestFolder(folder);
}

/** An issue that was there before, such as a secret that this person lacks, must not block every edit. */
function addsIssues(before: LocalLayer, after: LocalLayer): boolean {
  const namesOf = ({ invalid, missing }: LocalLayer) => [...invalid, ...missing].map(({ name }) => name);
  return namesOf(after).some((name) => !namesOf(before).includes(name));
}

function pathsOf({ stage, schemaPaths }: LocalLayer): string[] {
  return [...schemaPaths, ...stage.filePaths, ...(stage.soughtStems ?? []), localEnvOf(stage.deployment).path];
}

/** A newly imported file that is broken is known only from the error. Its path may start at either folder. */
function filesBlamed(error: unknown, { stage: { deployment } }: LocalLayer): string[] {
  const issues = error instanceof ConfigError ? error.issues : [];
  const names = issues.flatMap(({ name, origin = '' }) => [name, origin.replace(/(:\d+)+$/, '')]);
  return names.flatMap((name) => [resolve(deployment.root, name), resolve(configDir(deployment), name)]);
}
