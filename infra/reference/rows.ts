import { fieldName } from '../../lib/binding/object-binder.js';
import { isEnvShape, partsOf, type Shape } from '../../lib/binding/shape.js';
import { type Declaration, shapeOfConfig } from '../../lib/environment/declarations.js';
import { canonicalName, parseName } from '../../lib/names/property-name.js';
import type { Json } from '../../lib/serving/json-form.js';
import { constraintsOf, defaultOf, isRecursive } from './facts.js';

/** One property that can be set. `[0]` in its name stands for any index, and `<key>` for any key. */
export interface Row {
  readonly name: string;
  readonly type: string;
  readonly required: boolean;
  readonly default: Json | undefined;
  readonly shape: Shape;
  /** For a field of `defineEnv`, the one variable that sets it. */
  readonly variable?: string | undefined;
}

export function referenceRows(definitions: ReadonlyMap<string, Declaration>): Row[] {
  const rows = new Map<string, Row>();
  const visit = (name: string, shape: Shape, ancestors: readonly Shape[]): void => {
    const parts = isRecursive(shape, ancestors) ? [] : namedParts(name, shape);
    if (parts.length === 0 || shape.kind === 'list' || shape.kind === 'map' || shape.fallback) {
      const type = [...new Set([rows.get(name)?.type, typeName(shape, 0)].flatMap((each) => each ?? []))].join(' or ');
      const required = !mayBeUnset(shape) && ancestors.every((outer) => outer.kind === 'object' && !mayBeUnset(outer));
      const variable = isEnvShape(ancestors[0]) ? parseName(name)[0]?.text : undefined;
      rows.set(name, { name, type, required, default: defaultOf(shape), shape, variable });
    }
    for (const [partName, part] of parts) visit(partName, part, [...ancestors, shape]);
  };
  for (const config of definitions.values()) visit(canonicalName(config.prefix), shapeOfConfig(config), []);
  return [...rows.values()];
}

const mayBeUnset = ({ optional, nullable, lenient }: Shape) => optional || nullable || lenient;

function namedParts(name: string, shape: Shape): [string, Shape][] {
  const inside = (partName: string, part: Shape | undefined): [string, Shape][] =>
    part && hasFields(part, 0) ? [[partName, part]] : [];
  if (shape.kind === 'object') return shape.fields.map((field) => [fieldName(name, field.key, shape), field.shape()]);
  if (shape.kind === 'map') return inside(`${name}.<key>`, shape.value());
  if (shape.kind === 'union') return hasFields(shape, 0) ? shape.options.map((option) => [name, option]) : [];
  if (shape.kind !== 'list') return [];
  const items = shape.items ?? [];
  return [...items, shape.rest].flatMap((item, index) => inside(`${name}[${index}]`, item?.()));
}

const DEEPEST_TYPE = 3;

function hasFields(shape: Shape, depth: number): boolean {
  if (shape.kind === 'object' || depth > DEEPEST_TYPE) return shape.kind === 'object';
  const parts = shape.kind === 'list' ? [shape.rest?.()] : partsOf(shape);
  return parts.some((part) => part !== undefined && hasFields(part, depth + 1));
}

function typeName(shape: Shape, depth: number): string {
  if (depth > DEEPEST_TYPE) return '…';
  const inner = (part: Shape) => typeName(part, depth + 1);
  if (shape.kind === 'union') return [...new Set(shape.options.map(inner))].join(' or ');
  if (shape.kind === 'map') return `map of ${inner(shape.value())}`;
  if (shape.kind === 'list') {
    return shape.items || !shape.rest
      ? `[${shape.items?.map((item) => inner(item())).join(', ')}]`
      : `${shape.isSet ? 'set' : 'list'} of ${inner(shape.rest())}`;
  }
  if (shape.kind !== 'scalar') return shape.kind;
  const { scalar } = shape;
  if (scalar.type === 'choice')
    return (
      scalar.values.map((value) => (typeof value === 'string' ? JSON.stringify(value) : value)).join(' or ') || 'null'
    );
  if (scalar.type === 'dataSize') return 'data size';
  const { format } = constraintsOf(shape);
  return scalar.type === 'string' && format && format !== 'regex' ? `string (${format})` : scalar.type;
}
