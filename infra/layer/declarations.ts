import type { Scalar, Shape } from '../../lib/binding/shape.js';
import { shapeOf } from '../../lib/binding/shape-of.js';
import type { SchemaModule } from '../deployment/schema-module.js';
import { identityOf, isRecursive } from '../reference/facts.js';

// Written out, so that the types need neither zod nor stagebind to be installed.
const PRELUDE = `interface Secret { reveal(): string; toString(): string; toJSON(): string }
interface Status { readonly stage: string | undefined; readonly version: string | undefined; readonly source: 'ssm' | 'mirror' | 'files' | undefined; readonly loadedAt: number | undefined; readonly stale: boolean; readonly mirrorVersion?: number }
interface Config<T> { get(): Promise<T>; current(): T; refresh(): Promise<T>; status(): Status; onChange(listener: (next: T, previous: T) => unknown): () => void }`;

/** Type declarations for the schema module, read off its schemas. What only a transform's code knows is `unknown`. */
export function declarationsOf({ definitions, exportNames }: SchemaModule): string {
  const aliases = new Map<object, { name: string; body?: string }>();

  const typeOf = (shape: Shape, ancestors: readonly Shape[]): string => {
    const nullable = shape.nullable ? ' | null' : '';
    if (shape.transforms) return shape.output ? typeOf(shape.output, ancestors) + nullable : 'unknown';
    const identity = identityOf(shape);
    if (isRecursive(shape, ancestors)) {
      if (!ancestors.some((ancestor) => identityOf(ancestor) === identity)) return 'unknown';
      const alias = aliases.get(identity) ?? { name: `Recursive${aliases.size + 1}` };
      aliases.set(identity, alias);
      return alias.name + nullable;
    }
    const body = bodyOf(shape, (part) => typeOf(part, [...ancestors, shape]));
    const alias = aliases.get(identity);
    if (alias) alias.body ??= body;
    return (alias?.name ?? body) + nullable;
  };

  const exports = exportNames.map((name, index) => {
    const shape = definitions.has(name) ? shapeOf(definitions.get(name)?.schema as never) : undefined;
    const type = shape ? `Config<${typeOf(shape, [])}${mayBeAbsent(shape) ? ' | undefined' : ''}>` : 'unknown';
    return `declare const export${index}: ${type};\nexport { export${index} as ${exportedName(name)} };`;
  });
  return `${[PRELUDE, ...[...aliases.values()].map(({ name, body }) => `type ${name} = ${body};`), ...exports].join('\n')}\n`;
}

const exportedName = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name));

const mayBeAbsent = (shape: Shape) => shape.optional && !shape.fallback;

function bodyOf(shape: Shape, typeOf: (part: Shape) => string): string {
  switch (shape.kind) {
    case 'scalar':
      return scalarType(shape.scalar);
    case 'object': {
      const fields = shape.fields.map(
        ({ key, shape: ref }) => `readonly ${JSON.stringify(key)}${mayBeAbsent(ref()) ? '?' : ''}: ${typeOf(ref())}`,
      );
      return `{ ${fields.join('; ')} }${shape.rest ? ` & { readonly [key: string]: ${typeOf(shape.rest())} }` : ''}`;
    }
    case 'map':
      return shape.isMap && shape.key
        ? `ReadonlyMap<${typeOf(shape.key())}, ${typeOf(shape.value())}>`
        : `{ readonly [key: string]: ${typeOf(shape.value())} }`;
    case 'list': {
      const rest = shape.rest ? typeOf(shape.rest()) : undefined;
      if (!shape.items) return shape.isSet ? `ReadonlySet<${rest}>` : `readonly (${rest})[]`;
      const items = shape.items.map((item) => `(${typeOf(item())})${mayBeAbsent(item()) ? '?' : ''}`);
      return `readonly [${[...items, ...(rest ? [`...(${rest})[]`] : [])].join(', ')}]`;
    }
    case 'union':
      return shape.options.map(typeOf).join(' | ') || 'never';
    default:
      return 'unknown';
  }
}

function scalarType(scalar: Scalar): string {
  if (scalar.type === 'choice')
    return (
      scalar.values.map((value) => (typeof value === 'bigint' ? `${value}n` : JSON.stringify(value))).join(' | ') ||
      'never'
    );
  const names: Partial<Record<Scalar['type'], string>> = {
    date: 'Date',
    secret: 'Secret',
    integer: 'number',
    duration: 'number',
    dataSize: 'number',
  };
  return names[scalar.type] ?? scalar.type;
}
