import { createHash } from 'node:crypto';
import type { ConfigIssue } from '../../../lib/errors/config-error.js';
import { isImport } from '../../../lib/files/file-set.js';
import type { Listings } from '../../../lib/remote/ssm/fetch.js';
import type { Transport } from '../../aws/parameter-path.js';
import { type CheckConditions, checkStage } from '../../check/check-stage.js';
import type { Stage } from '../../deployment/stage.js';
import { constraintsOf } from '../../reference/facts.js';
import { referenceRows } from '../../reference/rows.js';
import { mirroredLocations, mirrorReaders } from '../scope.js';
import { asIfListing } from './ssm-state.js';

/** Says why a state must not be published. `published` is the one that it would replace. */
export type Validate = (listings: Listings, published: Listings | undefined) => Promise<readonly ConfigIssue[]>;

/** The gate's check, for the functions that read the mirror. Secrets are read through `transport`. */
export function likeTheGate(stage: Stage, transport: Transport): Validate {
  // The mirror gets what SSM holds now, and nothing that a deploy may yet make.
  return validator({ ...stage, deployment: { ...stage.deployment, stackValues: [] } }, transport);
}

/** For the publisher, which has neither the role nor the network that the user's own sources need. */
export function withoutOwnSources(stage: Stage, transport: Transport): Validate {
  if (!stage.options.sources?.length) return validator(stage, transport);
  return validator({ ...stage, options: { ...stage.options, sources: [] } }, transport, ({ open }) => open);
}

/** A value may be missing where a source that is not read may supply it, but only if the published state does without it too. */
function validator(stage: Stage, transport: Transport, excuses?: CheckConditions['excuses']): Validate {
  const forReaders = { ...stage, deployment: { ...stage.deployment, consumers: mirrorReaders(stage) } };
  const check = async (listings: Listings) => {
    const verdict = await checkStage(forReaders, { transport: asIfListing(transport, listings), excuses });
    return { issues: verdict.issues, missing: [...verdict.excused, ...verdict.awaited] };
  };
  return async (listings, published) => {
    const { issues, missing } = await check(listings);
    if (missing.length === 0 || !published) return issues;
    const supplied = (await check(published)).missing.map(({ name }) => name);
    return [...issues, ...missing.filter(({ name }) => !supplied.includes(name))];
  };
}

/**
 * A digest of what decides whether a state is valid: the paths, the files' values, and the schemas' names, types and
 * limits. It is the same from a layer as from the working tree that built it. It cannot see the code of a refinement.
 */
export function fingerprintOf(stage: Stage): string {
  const locations = mirroredLocations(stage).map(({ name }) => name);
  const values = stage.manifest.files.entries.map((entry) =>
    isImport(entry)
      ? [entry.name, entry.as ?? entry.prefix, entry.format]
      : entry.properties.map(({ path, text }) => [path, text]),
  );
  const fields = referenceRows(stage.definitions)
    .map(({ name, type, required, shape }) => JSON.stringify([name, type, required, constraintsOf(shape)]))
    .sort();
  return createHash('sha256')
    .update(JSON.stringify([locations, values, fields]))
    .digest('hex');
}
