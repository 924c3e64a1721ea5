import type { Grant, RemoteLocation } from './remote-source.js';
import { secretGrants } from './secrets-manager/grants.js';
import { parameterGrants } from './ssm/grants.js';

// Apart from `sources.ts`, since only deploy tools need these: no function loads them.
const GRANTS: Record<RemoteLocation['kind'], (location: RemoteLocation) => Grant[]> = {
  path: parameterGrants,
  secret: secretGrants,
};

/** The least that lets a role read a location. */
export function grantsFor(location: RemoteLocation): Grant[] {
  return GRANTS[location.kind](location);
}
