import { readdirSync, statSync } from 'node:fs';
import { dirname, extname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ConfigError } from '../../lib/errors/config-error.js';
import { formatOf } from '../../lib/formats/formats.js';
import { configDir } from '../deployment/deployment.js';
import { localEnvOf } from '../deployment/local-env.js';
import { buildLocalLayer, errorOf, type LocalLayer } from './local-layer.js';
import type { LocalOptions } from './local-stage.js';

export interface WatchEvents {
  /** An edit was seen. The last layer stays in use until it has been built. */
  onEdit(): void;
  /** An edit gave a new layer. */
  onLayer(layer: LocalLayer): void | Promise<void>;
  /** An edit was refused, and the last layer stays in use. */
  onError(error: unknown): void;
}

// Polled, because change events are lost on mounted folders and when an editor replaces a file.
const POLL_EVERY = 250;

/** Rebuilds the layer whenever a config file or the schema is edited. It never keeps the process alive. */
export async function watchLayer(first: LocalLayer, options: LocalOptions, events: WatchEvents): Promise<never> {
  const { deployment } = first.stage;
  let current = first;
  let known = new Set(inputsOf(first));
  let seen = stateOf(first, known);
  for (;;) {
    await sleep(POLL_EVERY, undefined, { ref: false });
    const state = stateOf(current, known);
    if (!differ(seen, state)) continue;
    // Noted before the build, so that an edit during it starts another.
    seen = state;
    events.onEdit();
    try {
      const next = await buildLocalLayer(deployment, options);
      known = new Set([...known, ...inputsOf(next)]);
      if (addsProblems(current, next)) throw errorOf(next);
      current = next;
      await events.onLayer(next);
    } catch (error) {
      known = new Set([...known, ...filesBlamed(error, current)]);
      events.onError(error);
    }
    seen = new Map([...stateOf(current, known), ...seen]);
  }
}

/** A problem that was there before, such as a secret that this person lacks, must not block every edit. */
function addsProblems(before: LocalLayer, after: LocalLayer): boolean {
  const namesOf = ({ invalid, missing }: LocalLayer) => [...invalid, ...missing].map(({ name }) => name);
  return namesOf(after).some((name) => !namesOf(before).includes(name));
}

function inputsOf({ stage, schemaPaths }: LocalLayer): string[] {
  return [...schemaPaths, ...stage.filePaths, localEnvOf(stage.deployment).path];
}

/** A newly imported file that is broken is known only from the error. Its path may start at either folder. */
function filesBlamed(error: unknown, { stage: { deployment } }: LocalLayer): string[] {
  const issues = error instanceof ConfigError ? error.issues : [];
  const names = issues.flatMap(({ name, origin = '' }) => [name, origin.replace(/(:\d+)+$/, '')]);
  return names.flatMap((name) => [resolve(deployment.root, name), resolve(configDir(deployment), name)]);
}

/** Each existing input's time and size, with those of the files that a new profile or an optional import could add. */
function stateOf({ stage }: LocalLayer, known: ReadonlySet<string>): Map<string, string> {
  const dir = configDir(stage.deployment);
  const holdsOnlyConfig = dir !== stage.deployment.root;
  const inConfigDir = holdsOnlyConfig ? filesIn(dir).filter(formatOf) : [];
  const sought = (stage.soughtStems ?? []).flatMap((stem) =>
    filesIn(dirname(stem)).filter((path) => path === stem || (formatOf(path) && path === stem + extname(path))),
  );
  const state = new Map<string, string>();
  for (const path of [...known, ...inConfigDir, ...sought]) {
    const stats = attempt(() => statSync(path));
    if (stats?.isFile()) state.set(path, `${stats.mtimeMs} ${stats.size}`);
  }
  return state;
}

function differ(a: ReadonlyMap<string, string>, b: ReadonlyMap<string, string>): boolean {
  return a.size !== b.size || [...a].some(([path, state]) => b.get(path) !== state);
}

function filesIn(folder: string): string[] {
  return attempt(() => readdirSync(folder).map((name) => join(folder, name))) ?? [];
}

/** A file may be gone for a moment while an editor saves it. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
