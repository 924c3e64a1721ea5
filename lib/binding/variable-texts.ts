import type { Chain } from '../chain/chain.js';
import { isPlainObject } from '../formats/object.js';
import type { Property } from '../formats/property.js';
import { isSecret } from '../schemas/secret-value.js';
import { everyReading, isTransformed, type Reading } from './reading.js';

/**
 * The text of each variable of a valid `defineEnv` config. It is what was written rather than what was bound, since
 * the code that reads a variable parses it for itself.
 */
export function variableTexts(root: Reading, bound: unknown, chain: Chain): [name: string, text: string | undefined][] {
  return [...(root.children ?? [])].map(([name, field]) => [
    name,
    ownVariable(name, field) ?? textOf(field, partOf(root, bound, name), chain),
  ]);
}

/** A variable that wins stays as it is, even if it is blank, or a map that lower sources add to. */
function ownVariable(name: string, { cursor: [highest] }: Reading): string | undefined {
  const property = highest?.source.kind === 'variables' && highest.source.variableNames && highest.node.property;
  return property && property.path[0] === name ? property.text : undefined;
}

function textOf(field: Reading, bound: unknown, chain: Chain): string | undefined {
  const whole = field.value === null ? undefined : soleText(field);
  if (whole) return chain.resolver.resolve(whole).text;
  const value = asWritten(field, bound);
  if (value === undefined || value === null) return undefined;
  const plain = plainOf(value);
  return Array.isArray(plain) || isPlainObject(plain) ? JSON.stringify(plain) : String(plain);
}

/** The one text that all of a reading comes from, if there is one. */
function soleText(reading: Reading): Property | undefined {
  const text = reading.isSet ? (reading.containers?.[0] ?? reading.property) : undefined;
  // YAML's and JSON's own `[]` and `{}` have no text.
  if (text?.type === 'list' || text?.type === 'map') return undefined;
  const isFromText = (property: Property | undefined): boolean =>
    property === text || (property !== undefined && isFromText(property.container));
  return [...everyReading(reading)].every(({ property }) => !property || isFromText(property)) ? text : undefined;
}

/** Numbers and booleans have their types. All else, such as `30s` or a date, keeps its text. */
function asWritten(reading: Reading, bound: unknown): unknown {
  const { shape, value, children, chosen } = reading;
  if (!reading.isSet && shape.fallback) {
    // A default may be a function that gives a new value each time, so the bound one is taken if it is the same thing.
    const isBoundAsIs = shape.kind === 'scalar' && !isConverted(reading) && bound !== undefined;
    return isBoundAsIs ? bound : shape.fallback();
  }
  const defaulted = shape.kind === 'union' && shape.options.find(({ fallback }) => fallback);
  if (!reading.isSet && defaulted && bound !== undefined) return asWritten({ ...reading, shape: defaulted }, bound);
  if (chosen) return asWritten(chosen, bound);
  if (!children) return isConverted(reading) && value !== null ? (reading.text ?? value) : value;
  const members = [...children].map(([key, child]) => [key, asWritten(child, partOf(reading, bound, key))] as const);
  return shape.kind === 'list' || Array.isArray(value) ? members.map(([, item]) => item) : Object.fromEntries(members);
}

function isConverted(reading: Reading): boolean {
  const { shape } = reading;
  const isOwnType = shape.kind === 'scalar' && ['duration', 'dataSize', 'date'].includes(shape.scalar.type);
  return isOwnType || isTransformed(reading);
}

const partOf = (reading: Reading, bound: unknown, key: string): unknown =>
  isTransformed(reading) ? undefined : Object(bound)[key];

/** What JSON cannot hold, as what it can. */
function plainOf(value: unknown): unknown {
  if (value instanceof Set || Array.isArray(value)) return [...value].map(plainOf);
  if (value instanceof Map) return plainOf(Object.fromEntries(value));
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'bigint') return String(value);
  if (isSecret(value)) return value.reveal();
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, plainOf(member)]));
}
