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
  return async (listings) => (await checkReaders(stage, { transport: asIfListing(transport, listings) })).issues;
}

/**
 * For the publisher, which has neither the role nor the network that the user's own sources need. It cannot tell what
 * they supply, so a value may be missing only if the published state does without it too.
 */
export function withoutOwnSources(stage: Stage, transport: Transport): Validate {
  if (!stage.options.sources?.length) return likeTheGate(stage, transport);
  const bare = { ...stage, options: { ...stage.options, sources: [] } };
  return async (listings, published) => {
    const before = await checkReaders(bare, {
      transport: asIfListing(transport, published ?? listings),
      excuses: ({ open }) => open,
    });
    const supplied = new Set(before.excused.map(({ name }) => name));
    const after = await checkReaders(bare, {
      transport: asIfListing(transport, listings),
      excuses: ({ open, issue }) => open && supplied.has(issue.name),
    });
    return after.issues;
  };
}

function checkReaders(stage: Stage, conditions: CheckConditions) {
  return checkStage({ ...stage, deployment: { ...stage.deployment, consumers: mirrorReaders(stage) } }, conditions);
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
