import { isPlainObject } from '../formats/object.js';
import { type Method, position, STRING_METHODS, slice, text } from './string-methods.js';
import {
  amountOf,
  equal,
  fromHost,
  Host,
  isNumeric,
  Real,
  refuse,
  show,
  toHost,
  typeName,
  type Value,
} from './values.js';

type Dictionary = Map<string, Value>;

const table = <T>(methods: Record<string, Method<T>>) => new Map(Object.entries(methods));
const has = (items: Value[], wanted: Value) => items.some((item) => equal(item, wanted));

export const entriesOf = (map: Dictionary): Dictionary[] =>
  [...map].map(
    ([key, value]) =>
      new Map<string, Value>([
        ['key', key],
        ['value', value],
      ]),
  );

const COMMON_METHODS = table<Value>({ equals: [1, 1, equal], toString: [0, 0, show] as Method<Value> });

const LIST_METHODS = table<Value[]>({
  size: [0, 0, (self) => self.length],
  length: [0, 0, (self) => self.length],
  isEmpty: [0, 0, (self) => self.length === 0],
  get: [1, 1, (self, index) => self[position(index, self.length - 1)] ?? null],
  contains: [1, 1, has],
  containsAll: [1, 1, (self, others) => (Array.isArray(others) ? others : [others]).every((other) => has(self, other))],
  indexOf: [1, 1, (self, wanted) => self.findIndex((item) => equal(item, wanted))],
  lastIndexOf: [1, 1, (self, wanted) => self.findLastIndex((item) => equal(item, wanted))],
  subList: [2, 2, slice],
  toArray: [0, 0, (self) => self],
});

const MAP_METHODS = table<Dictionary>({
  size: [0, 0, (self) => self.size],
  isEmpty: [0, 0, (self) => self.size === 0],
  get: [1, 1, (self, key) => self.get(text(key)) ?? null],
  getOrDefault: [2, 2, (self, key, fallback) => self.get(text(key)) ?? fallback],
  containsKey: [1, 1, (self, key) => self.has(text(key))],
  containsValue: [1, 1, (self, value) => has([...self.values()], value)],
  keySet: [0, 0, (self) => [...self.keys()]],
  values: [0, 0, (self) => [...self.values()]],
  entrySet: [0, 0, entriesOf],
  getKey: [0, 0, (self) => self.get('key') ?? null],
  getValue: [0, 0, (self) => self.get('value') ?? null],
});

const NUMBER_METHODS = table<number | Real>({
  intValue: [0, 0, (self) => Math.trunc(amountOf(self))],
  longValue: [0, 0, (self) => Math.trunc(amountOf(self))],
  doubleValue: [0, 0, (self) => new Real(amountOf(self))],
});

const OUT_OF_REACH = /^(constructor|prototype|__\w+__)$/;

function builtIn(target: Value, name: string): Method<never> | undefined {
  if (typeof target === 'string') return STRING_METHODS.get(name) ?? COMMON_METHODS.get(name);
  const own = Array.isArray(target)
    ? LIST_METHODS
    : target instanceof Map
      ? MAP_METHODS
      : isNumeric(target)
        ? NUMBER_METHODS
        : undefined;
  return target === null ? undefined : (own?.get(name) ?? COMMON_METHODS.get(name));
}

/** A host object's own members and those of its class. What every object and function inherits is out of reach. */
function hostMember({ target }: Host, name: string): { value: unknown } | undefined {
  if (OUT_OF_REACH.test(name)) refuse(`${name} is out of reach`);
  if (typeof target === 'function')
    return Object.prototype.propertyIsEnumerable.call(target, name) ? { value: Reflect.get(target, name) } : undefined;
  for (let holder: object | null = target; holder; holder = Object.getPrototypeOf(holder)) {
    if (holder !== target && Object.getPrototypeOf(holder) === null) break;
    if (Object.hasOwn(holder, name)) return { value: Reflect.get(target, name) };
  }
  return undefined;
}

/** A plain object from the scope, as a map. */
export function asData(value: Value): Value {
  if (!(value instanceof Host) || !isPlainObject(value.target)) return value;
  return new Map(Object.entries(value.target).map(([key, member]) => [key, fromHost(member)]));
}

/** `target.name`, or `undefined` if there is no such member. As in Java, `.empty` is `.isEmpty()`. */
export function findProperty(target: Value, name: string): Value | undefined {
  if (target instanceof Map && target.has(name)) return target.get(name) ?? null;
  const member = target instanceof Host ? hostMember(target, name) : undefined;
  if (member) return fromHost(member.value);
  const data = asData(target);
  const method = builtIn(data, name) ?? builtIn(data, `is${name.charAt(0).toUpperCase()}${name.slice(1)}`);
  return method?.[0] === 0 ? method[2](data as never) : undefined;
}

/** `target.name(…args)`, or `undefined` if there is no such method. */
export function tryCall(target: Value, name: string, args: Value[]): Value | undefined {
  const member = target instanceof Host ? hostMember(target, name)?.value : undefined;
  if (typeof member === 'function')
    return fromHost(
      Reflect.apply(
        member,
        (target as Host).target,
        args.map((arg) => toHost(arg)),
      ),
    );
  const data = asData(target);
  const [least = 0, most = 0, run] = builtIn(data, name) ?? [];
  if (run && (args.length < least || args.length > most))
    refuse(`${name}() takes ${least === most ? least : `${least} or ${most}`} arguments`);
  return run?.(data as never, ...args);
}

export function itemAt(target: Value, index: Value): Value {
  if (target instanceof Map) return target.get(text(index)) ?? null;
  if (target instanceof Host) return fromHost(hostMember(target, text(index))?.value);
  if (typeof target !== 'string' && !Array.isArray(target)) return refuse(`${typeName(target)} cannot be indexed`);
  return target[position(index, target.length - 1)] ?? null;
}
