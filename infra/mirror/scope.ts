import { isMirrored } from '../../lib/remote/remote-reader.js';
import type { RemoteLocation } from '../../lib/remote/remote-source.js';
import { listingKey } from '../../lib/remote/ssm/location.js';
import { type Consumer, type Deployment, plainConsumer } from '../deployment/deployment.js';
import { readsOf } from '../deployment/reads.js';
import type { Stage } from '../deployment/stage.js';

/** In the publisher's zip: the functions that it checks a state for. */
export const DEPLOYMENT_FILE = 'deployment.json';

/** After the mirror's key: the object that says when the publisher's next run starts. */
export const TURN_SUFFIX = '.turn';

/** The SSM parameter that tells commands, and other services, where a stage's mirror is. */
export const urlParameter = ({ service, stage }: Deployment): string => `/stagebind/${service}/${stage}/mirror`;

/** The locations in Parameter Store that the mirror holds: those of a function with no variables of its own. */
export function mirroredLocations(stage: Stage): RemoteLocation[] {
  return locationsOf(stage, plainConsumer(stage.deployment));
}

/**
 * The functions that get the mirror. One with paths of its own does not, since the object is read whole: it would see
 * secrets that are not its own. Nor does one that spells out a STAGEBIND_MIRROR of its own, or an empty one.
 */
export function mirrorReaders(stage: Stage): Consumer[] {
  return stage.deployment.consumers.filter(
    (consumer) => typeof consumer.environment.STAGEBIND_MIRROR !== 'string' && readsMirroredLocations(stage, consumer),
  );
}

export function readsMirroredLocations(stage: Stage, consumer: Consumer): boolean {
  const pathsAreUnknown = typeof consumer.environment.STAGEBIND_SSM_PATHS === 'object';
  return !pathsAreUnknown && namesOf(locationsOf(stage, consumer)) === namesOf(mirroredLocations(stage));
}

function locationsOf(stage: Stage, consumer: Consumer): RemoteLocation[] {
  // The mirror is one object, so `leastPrivilege` has no say in what a function finds there.
  const { STAGEBIND_CONFIGS: _, ...environment } = consumer.environment;
  const inParameterStore = readsOf(stage, { name: consumer.name, environment }).locations.filter(isMirrored);
  const byKey = new Map(inParameterStore.map((location) => [listingKey(location), location]));
  return [...byKey.values()].sort((a, b) => (listingKey(a) < listingKey(b) ? -1 : 1));
}

const namesOf = (locations: readonly RemoteLocation[]) => locations.map(listingKey).join();
