import { fail } from '../../errors/config-error.js';
import { parseDocuments } from '../../formats/formats.js';
import type { Property } from '../../formats/property.js';
import { isIndex, type Segment } from '../../names/property-name.js';
import type { Source } from '../../sources/source.js';
import type { Parameter } from './fetch.js';
import type { SsmLocation } from './location.js';
import { PACKED_FOLDER, parsePacked } from './packed.js';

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
  location: SsmLocation,
  fetched: readonly Parameter[],
  profiles: readonly string[],
): Promise<Source[]> {
  if (fetched.length === 0 && !location.optional) {
    const message =
      location.kind === 'secret'
        ? 'is imported, but the secret does not exist'
        : 'is imported, but holds no parameters';
    fail({
      code: 'import',
      name: location.name,
      message,
      origin: location.origin,
      hints: ['create it, or put optional: before the import'],
    });
  }
  // SSM promises no order.
  const parameters = fetched.toSorted((a, b) => (a.Name < b.Name ? -1 : 1));
  const stamp = (parameter: Parameter, property: Omit<Property, 'origin'> & { origin?: string }): Property => {
    const secret = parameter.Type === 'SecureString' || location.kind === 'secret';
    const [first = '', ...rest] = property.path;
    const path = location.prefix
      ? [
          typeof first === 'number' ? `${location.prefix.replace(/\.$/, '')}[${first}]` : location.prefix + first,
          ...rest,
        ]
      : property.path;
    return {
      origin: `SSM ${parameter.Name}`,
      ...property,
      path,
      secret,
      literal: secret,
      revision: revisionOf(parameter),
    };
  };

  const singles: Property[] = [];
  const documents: Source[] = [];
  const group = `${location.name}?${location.prefix}`;
  for (const parameter of parameters) {
    const { Name, Value: text } = parameter;
    const relativeName =
      location.kind === 'secret'
        ? location.name.slice(location.name.lastIndexOf('/') + 1)
        : Name.slice(Name.startsWith(location.name) ? location.name.length : 0);
    const format =
      location.format ?? (location.kind === 'secret' && text.trimStart().startsWith('{') ? 'json' : undefined);
    if (location.kind === 'path' && relativeName.startsWith(PACKED_FOLDER)) {
      const properties = parsePacked(text, Name).map(([path, text]) => stamp(parameter, { path, text }));
      documents.unshift({ kind: 'ssm', properties, group });
    } else if (format) {
      for (const properties of await parseDocuments(text, format, `SSM ${Name}`)) {
        if (await applies({ kind: 'ssm', properties }, profiles)) {
          documents.unshift({ kind: 'ssm', properties: properties.map((property) => stamp(parameter, property)) });
        }
      }
    } else singles.push(stamp(parameter, { path: pathOfParameter(relativeName), text }));
  }
  return [{ kind: 'ssm', properties: singles, group }, ...documents];
}

async function applies(document: Source, profiles: readonly string[]): Promise<boolean> {
  if (!document.properties.some(({ path }) => /^(stagebind|spring)\b/i.test(String(path[0])))) return true;
  return (await import('../../profiles/activation.js')).isActive(document, profiles);
}

function revisionOf({ Name, Version, LastModifiedDate: modified = 0 }: Parameter): string | undefined {
  return Version
    ? `${Name}:${Version}:${Math.round(typeof modified === 'number' ? modified * 1000 : modified.getTime())}`
    : undefined;
}
