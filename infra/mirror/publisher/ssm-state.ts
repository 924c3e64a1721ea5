import { fetchListings, type Listings, modifiedAt } from '../../../lib/remote/ssm/fetch.js';
import { listingKey } from '../../../lib/remote/ssm/location.js';
import { type Push, unfinishedPushIn, withoutLocks } from '../../../lib/remote/ssm/lock.js';
import { asIfNamed, inToolSession, type Parameter, type Transport } from '../../aws/parameter-path.js';
import type { Stage } from '../../deployment/stage.js';
import { mirroredLocations } from '../scope.js';

/** One reading of all that the mirror holds. */
export interface SsmState {
  /** When the reading began. */
  readonly readAt: number;
  readonly listings: Listings;
  /** A push that has not finished, so that the listings may hold half of a change. */
  readonly push: Push | undefined;
}

export async function readSsmState(stage: Stage, transport: Transport): Promise<SsmState> {
  const readAt = Date.now();
  const found = await inToolSession(transport, (session) => fetchListings(mirroredLocations(stage), session));
  const listings = Object.entries(found).map(([name, parameters]) => [name, asStored(withoutLocks(parameters))]);
  return { readAt, listings: Object.fromEntries(listings), push: unfinishedPushIn(parametersIn(found)) };
}

/** In a fixed order and form, so that equal states give equal text. */
function asStored(parameters: readonly Parameter[]): Parameter[] {
  return parameters
    .toSorted((a, b) => (a.Name < b.Name ? -1 : 1))
    .map((parameter) => {
      const { Name, Value, Type, Version } = parameter;
      return { Name, Value, Type, Version, LastModifiedDate: modifiedAt(parameter) / 1000 };
    });
}

/** Versions count too: a function derives its `version` from those of the secrets. */
export const sameListings = (a: Listings, b: Listings): boolean => JSON.stringify(a) === JSON.stringify(b);

/** For a moment after a write, SSM may still answer with what the parameter held before. */
export function lagsBehind(listings: Listings, published: Listings): boolean {
  const known = new Map(parametersIn(published).map((parameter) => [parameter.Name, parameter]));
  return parametersIn(listings).some((parameter) => {
    const other = known.get(parameter.Name);
    // A parameter that was deleted and made again has a lower version too, but a later date.
    return other && (parameter.Version ?? 0) < (other.Version ?? 0) && modifiedAt(parameter) < modifiedAt(other);
  });
}

const parametersIn = (listings: Listings) => Object.values(listings).flat();

/** Answers for Parameter Store with these listings, so that what is checked is exactly what is published. */
export function asIfListing(transport: Transport, listings: Listings): Transport {
  const parameters = [...new Map(parametersIn(listings).map((parameter) => [parameter.Name, parameter])).values()];
  const isListed = (name: string) => [name, listingKey({ name, as: name })].some((key) => Object.hasOwn(listings, key));
  return async (request, signal) => {
    const { Path } = request.input as { Path?: string };
    if (Path) return { Parameters: parameters.filter((held) => held.Name.startsWith(Path)) };
    // What they do not list is a secret, or an import that these listings are too old to have.
    return asIfNamed(transport, isListed, parameters)(request, signal);
  };
}
