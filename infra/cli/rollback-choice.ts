// What a rollback brings back: a version of the mirror, or else a version of one parameter.
import { fail } from '../../lib/errors/config-error.js';
import type { MirrorState } from '../../lib/remote/mirror/format.js';
import type { Parameter } from '../aws/parameter-path.js';
import type { MirrorBucket } from '../mirror/bucket.js';
import { summaryOf } from '../mirror/history/changes.js';
import { otherChanges, restorePoint } from '../mirror/history/restore-point.js';
import { readSsmState } from '../mirror/publisher/ssm-state.js';
import { HISTORY_DAYS } from '../mirror/resources/bucket.js';
import type { SsmHistory } from '../parameters/history/ssm-history.js';
import { changeToRestore, demandSameItem, textsOf } from '../parameters/history/undo.js';
import { timeOf } from '../parameters/push-report.js';
import { type Address, idOf, isWithin, liesUnder } from '../parameters/reading/address.js';
import { idOfName, refusePartOfText } from '../parameters/reading/given-names.js';
import { storedValues } from '../parameters/reading/stored.js';
import { failForLackOfMirror, publishedStates } from './mirror-access.js';
import { say, warn } from './output.js';
import type { PathContents, StagePath } from './stage-path.js';

export interface Earlier {
  readonly parameters: readonly Parameter[];
  /** The id that `--only` names. */
  readonly only?: string;
  /** Absent if it comes from SSM's history. */
  readonly mirrorVersion?: number;
}

interface Sources extends StagePath {
  readonly contents: PathContents;
  readonly bucket: MirrorBucket | undefined;
  readonly history: SsmHistory;
}

export async function chooseEarlier(
  sources: Sources,
  version: number | undefined,
  name: string | undefined,
): Promise<Earlier> {
  const { stage, bucket, readers } = sources;
  if (!bucket && (name === undefined || version !== undefined))
    failForLackOfMirror(stage.deployment, '`stagebind rollback --only NAME` undoes one value without it');
  const published = bucket ? await publishedStates(stage, bucket) : [];
  const states = published.filter(({ listings }) => Object.hasOwn(listings, readers.path));
  if (name !== undefined) return chooseForOneName(sources, states, version, name);
  return (
    (await fromMirror(sources, states, version)) ?? failForLackOfVersion(sources, `earlier state of ${readers.path}`)
  );
}

async function chooseForOneName(
  sources: Sources,
  states: readonly MirrorState[],
  version: number | undefined,
  name: string,
): Promise<Earlier> {
  const { readers, contents } = sources;
  const stored = await storedValues(contents.parameters, readers);
  // A value that has been deleted is known only from the versions that held it.
  const pastParameters = new Map(
    states
      .toReversed()
      .flatMap(({ listings }) => listings[readers.path] ?? [])
      .map((each) => [each.Name, each]),
  );
  const only = idOfName(name, [...stored, ...(await storedValues([...pastParameters.values()], readers))], readers);
  refusePartOfText(name, only, stored);

  const published = await fromMirror(sources, states, version, only);
  if (published) {
    const then = await storedValues(published.parameters, readers);
    refusePartOfText(name, only, then);
    const path = pathOfId(only, [...stored, ...then]);
    demandSameItem({ id: only, path }, textsOf(then), textsOf(stored));
    return { ...published, only };
  }
  if (stored.some((value) => value.id !== only && liesUnder(value, only))) {
    if (sources.bucket) failForLackOfVersion(sources, `earlier state of ${name}`);
    const message = "has several parts, and SSM's history does not say which of them changed together, or were deleted";
    fail({
      code: 'option',
      name,
      message,
      hints: ['push the earlier values, which `stagebind history` lists, or name one of them'],
    });
  }
  const change = await changeToRestore(only, stored, sources);
  if (!change) {
    const hints = [
      'SSM forgets a deleted parameter, and a value in a shared path needs --ssm-path',
      '`stagebind set` gives it a value, and `stagebind unset` deletes it',
    ];
    return fail({ code: 'option', name, message: 'has no earlier value that has not been undone', hints });
  }
  say(`Rolling back to version ${change.version.Version} of ${change.version.Name}, written ${timeOf(change.at)}`);
  return { parameters: [change.version], only };
}

function pathOfId(id: string, values: readonly Address[]): Address['path'] {
  const { path = [] } = values.find((value) => liesUnder(value, id)) ?? {};
  return path.filter((_, depth) => isWithin(id, idOf(path.slice(0, depth + 1))));
}

async function fromMirror(
  sources: Sources,
  states: readonly MirrorState[],
  version: number | undefined,
  only?: string,
): Promise<Earlier | undefined> {
  const { stage, ssm, readers, contents, bucket } = sources;
  if (!bucket) return undefined;
  const { path } = readers;
  const listings = { ...(await readSsmState(stage, ssm.liveTransport)).listings, [path]: contents.parameters };
  const state =
    version === undefined
      ? await restorePoint(states, { listings, pushes: contents.pushes }, readers, only)
      : (states.find((each) => each.version === version) ??
        failForLackOfVersion(sources, `version ${version} of ${path}`));
  if (!state) return undefined;

  say(`Rolling back to version ${state.version}, published ${timeOf(state.publishedAt)}`);
  // As with a push, only the stage's own path is written: the others may be shared with other services.
  for (const { location, changes } of only === undefined ? otherChanges(state, listings, path) : []) {
    const hints = [`it differs from version ${state.version} in ${summaryOf(changes)}`];
    warn([{ name: location, message: "is not this stage's own path, so it is not rolled back", hints }]);
  }
  return { parameters: state.listings[path] ?? [], mirrorVersion: state.version };
}

function failForLackOfVersion({ bucket }: Sources, what: string): never {
  const hints = [
    `\`stagebind history\` lists the versions; one is kept for ${HISTORY_DAYS} days after it was replaced`,
    'a version that a rollback undid comes back only by its number',
  ];
  return fail({ code: 'option', name: bucket?.address.url ?? 'the mirror', message: `has no ${what}`, hints });
}
