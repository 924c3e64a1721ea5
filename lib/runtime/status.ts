import { sameValue } from '../binding/bound-values.js';
import { fingerprintOf } from '../binding/fingerprint.js';
import type { Reading } from '../binding/reading.js';
import type { Snapshot } from '../environment/snapshot.js';
import type { Bindings } from './bindings.js';

/** Which config a process is serving. Before the first load, only `stage` and `stale` have values. */
export interface Status {
  readonly stage: string | undefined;
  /** Equal in all instances that have loaded the same files and stored values. Variables do not count. */
  readonly version: string | undefined;
  /** Where the stored values were read, or `files` if none were. */
  readonly source: 'ssm' | 'mirror' | 'files' | undefined;
  /** Milliseconds since 1970. */
  readonly loadedAt: number | undefined;
  /** The last refresh failed, or the mirror that was read may be out of date. */
  readonly stale: boolean;
  /** The number that `stagebind history` shows, if the values are those of a published version. */
  readonly mirrorVersion?: number;
}

/** What is logged at the first load, and at each that brings another version. */
export interface LoadReport extends Status {
  readonly level: 'INFO';
  readonly event: 'stagebind.loaded' | 'stagebind.changed';
  /** Names, and never a value. */
  readonly changed: readonly string[];
}

export function statusBeforeLoad(stage: string | undefined): Status {
  return { stage, version: undefined, source: undefined, loadedAt: undefined, stale: false };
}

/** `filesChecksum` is the layer's, which spares a cold start the work. */
export function statusOf(snapshot: Snapshot, loadedAt: number, filesChecksum: string | undefined): Status {
  const { source, isStale = false, mirrorVersion } = snapshot.provenance;
  const version = versionOf(snapshot, filesChecksum);
  return { stage: snapshot.stage, version, source, loadedAt, stale: isStale, ...(mirrorVersion && { mirrorVersion }) };
}

function versionOf(snapshot: Snapshot, filesChecksum: string | undefined): string {
  const { sources } = snapshot.chain;
  const stored = sources.filter(({ kind }) => kind === 'ssm' || kind === 'custom');
  const fingerprints = stored.flatMap(({ properties }) =>
    // Working out what is secret takes time, and a revision needs none of it.
    properties.map((property) => [property.path, property.revision ?? fingerprintOf(property, snapshot.secrecy)]),
  );
  return checksumOf([filesChecksum ?? checksumOf(sources.filter(({ kind }) => kind === 'file')), fingerprints]);
}

/** FNV-1a. To load `node:crypto` for this would take ten times as long. */
export function checksumOf(data: unknown): string {
  const text = JSON.stringify(data);
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** The names whose values differ, in the configs that were bound both times. */
export function changedNames(before: Bindings, after: Bindings): string[] {
  const names = [...after].flatMap(([config, next]) => {
    const previous = before.get(config);
    const namesIn = (old: Reading | undefined, now: Reading | undefined): string[] => {
      if (sameValue(old?.value, now?.value)) return [];
      // The keys inside a secret text are secret too.
      const isHidden = (old && previous?.snapshot.secrecy.hides(old)) || (now && next.snapshot.secrecy.hides(now));
      const keys = new Set(isHidden ? [] : [old, now].flatMap((reading) => [...(reading?.children?.keys() ?? [])]));
      const inside = [...keys].flatMap((key) => namesIn(old?.children?.get(key), now?.children?.get(key)));
      return inside.length > 0 ? inside : [(now ?? old)?.name ?? ''];
    };
    return previous ? namesIn(previous.reading, next.reading) : [];
  });
  return [...new Set(names)];
}
