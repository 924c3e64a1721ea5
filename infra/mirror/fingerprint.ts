import { createHash } from 'node:crypto';
import { isImport } from '../../lib/files/file-set.js';
import type { Stage } from '../deployment/stage.js';
import { constraintsOf } from '../reference/facts.js';
import { referenceRows } from '../reference/rows.js';
import { mirroredLocations } from './scope.js';

/**
 * A digest of what decides whether a state is valid: the paths, the files' values, and the schemas' names, types and
 * limits. It is the same from a layer as from the working tree that built it. It cannot see the code of a refinement.
 */
export function fingerprintOf(stage: Stage): string {
  const locations = mirroredLocations(stage).map(({ name }) => name);
  const values = stage.manifest.files.entries.map((entry) =>
    isImport(entry) ? [entry.name, entry.prefix, entry.format] : entry.properties.map(({ path, text }) => [path, text]),
  );
  const fields = referenceRows(stage.definitions)
    .map(({ name, type, required, shape }) => JSON.stringify([name, type, required, constraintsOf(shape)]))
    .sort();
  return createHash('sha256')
    .update(JSON.stringify([locations, values, fields]))
    .digest('hex');
}
