import { fieldName } from '../binding/object-binder.js';
import { isTransformed, type Reading } from '../binding/reading.js';
import type { Secrecy } from '../binding/secrecy.js';
import { originOf } from '../chain/cursor.js';
import { isPlainObject } from '../formats/object.js';
import { childName } from '../names/property-name.js';
import { MASK } from '../schemas/secret-value.js';
import { type Json, jsonForm } from './json-form.js';

/** One value of a bound config, as it may be shown. */
export interface Leaf {
  readonly name: string;
  readonly value: Json;
  readonly origin: string;
  readonly secret: boolean;
  readonly reading: Reading;
}

/** Every value of a config with its origin. Below a transform, these are the values that went in. */
export function leavesOf(reading: Reading, bound: unknown, secrecy: Secrecy): Leaf[] {
  const { name, children } = reading;
  const secret = secrecy.hides(reading);
  if (children?.size && !secret) {
    const members = bound instanceof Map ? Object.fromEntries(bound) : Object(bound);
    const memberOf = (key: string, child: Reading): unknown => {
      if (isTransformed(reading) || bound instanceof Set) return child.value ?? child.shape.fallback?.();
      return Object.hasOwn(members, key) ? members[key] : undefined;
    };
    return [...children].flatMap(([key, child]) => leavesOf(child, memberOf(key, child), secrecy));
  }
  if (bound === undefined) return [];
  const origin = sourceOf(reading) ?? 'schema default';
  const value = secret ? MASK : jsonForm(bound, undefined, secrecy);
  return spread({ name, value, origin, secret, reading });
}

function sourceOf({ isSet, property, cursor: [highest] }: Reading): string | undefined {
  if (!isSet) return undefined;
  return property?.origin ?? (highest && originOf(highest.node));
}

function membersOf(value: Json): [string | number, Json][] {
  if (Array.isArray(value)) return [...value.entries()];
  return isPlainObject(value) ? Object.entries(value) : [];
}

/** A default may be a whole object, whose members have no readings. */
function spread(leaf: Leaf): Leaf[] {
  const { name, value, reading } = leaf;
  const members = membersOf(value);
  if (members.length === 0 || reading.isSet) return [leaf];
  const nameOf = (key: string | number) =>
    typeof key === 'string' && reading.shape.kind === 'object' ? fieldName(name, key) : childName(name, key);
  return members.flatMap(([key, member]) => spread({ ...leaf, name: nameOf(key), value: member }));
}
