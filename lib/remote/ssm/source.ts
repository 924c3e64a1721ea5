import type { Property } from '../../formats/property.js';
import { isIndex, type Segment } from '../../names/property-name.js';
import type { Source } from '../../sources/source.js';
import { regionOf } from '../aws/arn.js';
import {
  allowAbsence,
  type Contents,
  contentsOf,
  documentsIn,
  lastPartOf,
  propertyOf,
  type RemoteLocation,
  type RemoteSource,
  type RemoteValue,
} from '../remote-source.js';
import { fetchListings, type Listings, modifiedAt, type Parameter } from './fetch.js';
import { checkName, listingKey, meaningsOf } from './location.js';
import { PACKED_FOLDER, parsePacked } from './packed.js';
import { SSM } from './service.js';

/** Every parameter under a path, or one parameter by its name or ARN. */
export const parameterStore: RemoteSource = {
  scheme: 'aws-parameterstore:',
  checkName,
  targetOf: ({ name }) => ({ service: SSM, region: regionOf(name) }),
  read: async (locations, session, { profiles }) =>
    contentsIn(await fetchListings(locations, session), locations, profiles),
};

export function contentsIn(
  listings: Listings,
  locations: readonly RemoteLocation[],
  profiles: readonly string[],
): Promise<Contents> {
  return contentsOf(locations, (location) => sourcesOf(location, listings[listingKey(location)] ?? [], profiles));
}

/** `a/b-c` is `a.b-c`. Numeric segments and Spring Cloud AWS's `name_12_` are list indexes. */
export function pathOfParameter(relativeName: string): Segment[] {
  return relativeName
    .split('/')
    .filter(Boolean)
    .map((segment) =>
      isIndex(segment) && segment.length < 10 ? Number(segment) : segment.replace(/_(\d+)_(?=$|\.|_\d+_)/g, '[$1]'),
    );
}

/** The sources that the parameters at one location make, highest first. */
export async function sourcesOf(
  location: RemoteLocation,
  fetched: readonly Parameter[],
  profiles: readonly string[],
): Promise<Source[]> {
  const { path, parameter: single } = meaningsOf(location);
  if (fetched.length === 0) allowAbsence(location, path ? 'holds no parameters' : 'the parameter does not exist');

  const singles: Property[] = [];
  const documents: Source[] = [];
  const group = `${listingKey(location)}?${location.prefix}`;
  // SSM promises no order.
  for (const parameter of fetched.toSorted((a, b) => (a.Name < b.Name ? -1 : 1))) {
    const value = remoteValueOf(parameter);
    const { Name } = parameter;
    const relativeName = Name === single ? lastPartOf(Name) : nameUnder(path ?? '', Name);
    if (relativeName.startsWith(PACKED_FOLDER)) {
      const properties = parsePacked(value.text, Name).map(([path, text]) =>
        propertyOf({ path, text }, value, location),
      );
      documents.unshift({ kind: 'ssm', properties, group });
    } else if (location.format) {
      documents.unshift(...(await documentsIn(value, location.format, location, profiles)));
    } else {
      singles.push(
        propertyOf(
          { path: location.as ? [location.as] : pathOfParameter(relativeName), text: value.text },
          value,
          location,
        ),
      );
    }
  }
  return [{ kind: 'ssm', properties: singles, group }, ...documents];
}

/** The path `/` also lists names that start with no slash. */
function nameUnder(path: string, name: string): string {
  return name.startsWith(path) ? name.slice(path.length) : name;
}

function remoteValueOf(parameter: Parameter): RemoteValue {
  const { Name, Value, Type } = parameter;
  return { text: Value, origin: `SSM ${Name}`, secret: Type === 'SecureString', revision: revisionOf(parameter) };
}

/** The time counts too, since a parameter that is deleted and made again starts at version 1. */
function revisionOf(parameter: Parameter): string | undefined {
  const { Name, Version } = parameter;
  return Version ? `${Name}:${Version}:${modifiedAt(parameter)}` : undefined;
}
