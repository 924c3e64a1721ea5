import {
  checksOf,
  type Def,
  defOf,
  hasAsyncFunction,
  isExhaustive,
  type Literal,
  type Schema,
} from '../schemas/zod-internals.js';
import { ANY, type Field, JSON_VALUE, type Scalar, type Shape, type ShapeRef } from './shape.js';

const shapes = new WeakMap<Schema, Shape>();

/** What the binder needs to know of a schema, worked out once. */
export function shapeOf(schema: Schema): Shape {
  let shape = shapes.get(schema);
  if (shape) return shape;
  const def = defOf(schema);
  const inner = describe(def);
  shape = { ...inner, schema, layers: [schema, ...(inner.layers ?? [])] };
  if (inner.kind !== 'scalar' && checksOf(def).some(({ check }) => check === 'overwrite'))
    shape = { ...shape, transforms: true };
  if (hasAsyncFunction(def)) shape = { ...shape, isAsync: true };
  shapes.set(schema, shape);
  return shape;
}

function ref(schema: Schema): ShapeRef {
  return () => shapeOf(schema);
}

function scalar(scalar: Scalar): Shape {
  return { kind: 'scalar', scalar, secret: scalar.type === 'secret' };
}

function describe(def: Def): Shape {
  const mark = def.stagebind;
  if (mark?.type === 'list') return { kind: 'list', rest: ref(def.element), separator: mark.separator };
  if (mark?.type === 'secret') return { ...scalar(mark), isAsync: shapeOf(def.in).isAsync };
  if (mark) return scalar(mark);
  switch (def.type) {
    case 'number':
      return scalar({ type: isInteger(def) ? 'integer' : 'number' });
    case 'string':
    case 'bigint':
    case 'boolean':
    case 'date':
      return scalar({ type: def.type });
    case 'template_literal':
      return scalar({ type: 'string' });
    case 'enum':
      return enumShape(def.entries);
    case 'literal':
      return literalShape(def.values);
    case 'null':
      return literalShape([null]);
    case 'undefined':
      return literalShape([undefined]);
    case 'object':
      return objectShape(def);
    case 'array':
      return { kind: 'list', rest: ref(def.element) };
    case 'set':
      return { kind: 'list', rest: ref(def.valueType), isSet: true };
    case 'tuple':
      return { kind: 'list', items: def.items.map(ref), rest: def.rest ? ref(def.rest) : undefined };
    case 'record':
      return recordShape(def);
    case 'map':
      return { kind: 'map', key: ref(def.keyType), value: ref(def.valueType), isMap: true };
    case 'union':
      return unionShape(def);
    case 'intersection':
      return intersect(shapeOf(def.left), shapeOf(def.right));
    case 'pipe':
      return pipeShape(def);
    case 'lazy':
      return lazyShape(def);
    case 'transform':
      return { kind: 'any', transforms: true };
    default:
      return def.innerType ? wrapperShape(def, shapeOf(def.innerType)) : ANY;
  }
}

/** `z.json()` is a union of all that JSON has. That is untyped data, which keeps the shape that it was written in. */
function lazyShape(def: Def): Shape {
  const inner = def.getter();
  const options = (defOf(inner).options ?? []).map(defOf);
  const holdsItself = ({ element, valueType }: Def) => {
    const member: Schema | undefined = element ?? valueType;
    return !member || defOf(member).getter === def.getter;
  };
  const types = options.map(({ type }) => type).join();
  return types === 'string,number,boolean,null,array,record' && options.every(holdsItself)
    ? JSON_VALUE
    : shapeOf(inner);
}

function isInteger(def: Def): boolean {
  return [def, ...checksOf(def)].some(({ format }) => format?.includes('int'));
}

function wrapperShape(def: Def, inner: Shape): Shape {
  switch (def.type) {
    case 'optional':
      return { ...inner, optional: true };
    case 'nonoptional':
      return { ...inner, optional: inner.fallback !== undefined };
    case 'nullable':
      return { ...inner, nullable: true };
    case 'default':
    case 'prefault':
      return { ...inner, optional: true, fallback: () => def.defaultValue };
    case 'catch':
      return { ...inner, lenient: true };
    default:
      return inner;
  }
}

function enumShape(entries: Record<string, Literal>): Shape {
  // A numeric TypeScript enum also maps each number back to its name.
  const names = Object.entries(entries).filter(([key, value]) => entries[String(value)] !== Number(key));
  return scalar({ type: 'choice', values: names.map(([, value]) => value), names: Object.fromEntries(names) });
}

function literalShape(values: Def['values']): Shape {
  const choice = scalar({ type: 'choice', values: values.filter((value) => value !== undefined) });
  return { ...choice, nullable: values.includes(null), optional: values.includes(undefined) };
}

function objectShape({ shape, catchall }: Def): Shape {
  const fields = Object.keys(shape).map((key): Field => ({ key, shape: () => shapeOf(shape[key] as Schema) }));
  const strict = catchall !== undefined && defOf(catchall).type === 'never';
  return { kind: 'object', fields, strict, rest: catchall && !strict ? ref(catchall) : undefined };
}

/** A record whose keys are all known binds as an object does. */
function recordShape(def: Def): Shape {
  const { keyType, valueType, mode } = def;
  const key = shapeOf(keyType);
  const choices = (key.kind === 'union' ? key.options : [key]).map((option) =>
    option.kind === 'scalar' && option.scalar.type === 'choice' ? option.scalar.values : undefined,
  );
  if (choices.includes(undefined)) return { kind: 'map', key: () => key, value: ref(valueType) };
  const shape: ShapeRef = isExhaustive(def) ? ref(valueType) : () => ({ ...shapeOf(valueType), optional: true });
  const fields = choices.flat().map((value) => ({ key: String(value), shape }));
  return mode === 'loose' ? { kind: 'object', fields, rest: () => ANY } : { kind: 'object', fields, strict: true };
}

function unionShape({ options: schemas, discriminator }: Def): Shape {
  const options = schemas.map(shapeOf);
  const some = (trait: 'optional' | 'nullable' | 'secret' | 'isAsync') => options.some((option) => option[trait]);
  return {
    kind: 'union',
    options,
    discriminator,
    optional: some('optional'),
    nullable: some('nullable'),
    secret: some('secret'),
    isAsync: some('isAsync'),
  };
}

function pipeShape(def: Def): Shape {
  const [input, output] = [shapeOf(def.in), shapeOf(def.out)];
  const traits = { transforms: true, output, isAsync: input.isAsync || output.isAsync };
  if (defOf(def.in).type === 'transform') return { ...output, ...traits, preprocess: def.in };
  const source = input.kind === 'any' && !input.transforms ? output : input;
  const pipedInto = [...(input.pipedInto ?? []), output];
  return { ...source, ...traits, pipedInto, secret: input.secret || output.secret };
}

function intersect(left: Shape, right: Shape): Shape {
  const traits = {
    optional: left.optional && right.optional,
    nullable: left.nullable && right.nullable,
    transforms: left.transforms || right.transforms,
    secret: left.secret || right.secret,
    isAsync: left.isAsync || right.isAsync,
    pipedInto: [...(left.pipedInto ?? []), ...(right.pipedInto ?? [])],
  };
  if (right.kind === 'union' && left.kind !== 'union') return intersect(right, left);
  if (left.kind === 'union')
    return { ...left, ...traits, options: left.options.map((option) => intersect(option, right)) };
  const [a, b] = [asObject(left), asObject(right)];
  if (!a || !b) return { ...(left.kind === 'any' ? right : left), ...traits };
  const fields = new Map(a.fields.map((field) => [field.key, field]));
  for (const { key, shape } of b.fields) {
    const twin = fields.get(key);
    fields.set(key, { key, shape: twin ? () => intersect(twin.shape(), shape()) : shape });
  }
  // Each side alone would reject the other's keys, so the merged shape has no schema of its own.
  return {
    kind: 'object',
    ...traits,
    fields: [...fields.values()],
    rest: a.rest ?? b.rest,
    strict: a.strict && b.strict,
  };
}

function asObject(
  shape: Shape,
): { fields: readonly Field[]; rest?: ShapeRef | undefined; strict?: boolean } | undefined {
  if (shape.kind === 'map' && !shape.isMap) return { fields: [], rest: shape.value };
  return shape.kind === 'object' ? shape : undefined;
}
