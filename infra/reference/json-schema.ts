import { fieldName } from '../../lib/binding/object-binder.js';
import { isSecretField, type ScalarShape, type Shape } from '../../lib/binding/shape.js';
import { type Declaration, shapeOfConfig } from '../../lib/environment/declarations.js';
import { isWord, kebabCase, parseName } from '../../lib/names/property-name.js';
import { descriptionOf } from './description.js';
import { constraintsOf, defaultOf, isRecursive } from './facts.js';

interface JsonSchema {
  properties?: Record<string, JsonSchema>;
  [keyword: string]: unknown;
}

const PLACEHOLDER = { type: 'string', pattern: '\\$\\{' };
const BLANK = { type: 'null' };

/**
 * A schema for editors. It describes one file, not the bound config: nothing is required, since any value may come
 * from another source, and other keys are allowed, since names have many spellings.
 */
export function editorSchema(definitions: ReadonlyMap<string, Declaration>): JsonSchema {
  const root: JsonSchema = { $schema: 'http://json-schema.org/draft-07/schema#', type: ['object', 'null'] };
  for (const config of definitions.values()) {
    const { prefix } = config;
    const steps = prefix ? parseName(prefix).map(({ text }) => kebabCase(text)) : [];
    merge(
      root,
      steps.reduceRight<JsonSchema>(
        (inner, step) => ({ properties: { [step]: inner } }),
        describe(shapeOfConfig(config), []),
      ),
    );
  }
  return root;
}

function merge(target: JsonSchema, { properties = {}, ...keywords }: JsonSchema): void {
  for (const [keyword, value] of Object.entries(keywords)) target[keyword] ??= value;
  for (const [name, property] of Object.entries(properties)) {
    if (target.properties && Object.hasOwn(target.properties, name)) merge(target.properties[name] ?? {}, property);
    else target.properties = { ...target.properties, [name]: property };
  }
}

function describe(shape: Shape, ancestors: readonly Shape[]): JsonSchema {
  const notes = { description: descriptionOf(shape), default: isSecretField(shape) ? undefined : defaultOf(shape) };
  if (isRecursive(shape, ancestors) || shape.preprocess) return notes;
  const inner = (part: Shape) => describe(part, [...ancestors, shape]);
  // Any collection may also be written as one string.
  const collection = (type: string) => ({ ...notes, type: [type, 'string', 'null'] });
  switch (shape.kind) {
    case 'scalar':
      return { ...notes, ...describeScalar(shape) };
    case 'object': {
      const properties = Object.fromEntries(
        shape.fields.map(({ key, shape: part }) => [isWord(key) ? fieldName('', key, shape) : key, inner(part())]),
      );
      return { ...collection('object'), properties, additionalProperties: shape.rest && inner(shape.rest()) };
    }
    case 'map': {
      const value = shape.value();
      // Nested keys join into one dotted key.
      return {
        ...collection('object'),
        additionalProperties: value.kind === 'scalar' ? { anyOf: [inner(value), { type: 'object' }] } : inner(value),
      };
    }
    case 'list':
      return {
        ...notes,
        type: ['array', 'string', 'number', 'boolean', 'null'],
        items: shape.items?.map((item) => inner(item())) ?? (shape.rest && inner(shape.rest())),
      };
    case 'union':
      return { ...notes, anyOf: shape.options.map(inner) };
    default:
      return notes;
  }
}

function describeScalar(shape: ScalarShape): JsonSchema {
  const { scalar } = shape;
  const orText = (schema: object, pattern?: string) => ({
    anyOf: [schema, ...(pattern ? [{ type: 'string', pattern }] : []), PLACEHOLDER, BLANK],
  });
  switch (scalar.type) {
    case 'number':
    case 'integer':
    case 'bigint':
      return orText(
        { type: scalar.type === 'number' ? 'number' : 'integer', ...constraintsOf(shape).bounds },
        '^[-+]?[0-9.][0-9a-fA-Fx._+-]*$',
      );
    case 'boolean':
      return orText({ enum: [true, false, 0, 1] }, anySpelling(['true', 'false', 'yes', 'no', 'on', 'off', '0', '1']));
    case 'choice':
      return orText(
        { enum: scalar.values.map((value) => (typeof value === 'bigint' ? String(value) : value)) },
        anySpelling(scalar.values.map(String)),
      );
    case 'duration':
      return { ...orText({ type: 'number' }, '^[-+]?[0-9.Pp]'), examples: ['500ms', '30s', '5m'] };
    case 'dataSize':
      return { ...orText({ type: 'number' }, '^[-+]?[0-9.]'), examples: ['64KB', '10MB'] };
    default:
      return { type: ['string', 'number', 'boolean', 'null'] };
  }
}

/** JSON Schema's patterns have no flag for ignoring case. */
function anySpelling(words: readonly string[]): string {
  const spell = (char: string) => {
    if (/[a-z]/i.test(char)) return `[${char.toLowerCase()}${char.toUpperCase()}]`;
    return /\d/.test(char) ? char : '.';
  };
  return `^(${words.map((word) => [...word.replace(/[-_ ]/g, '')].map(spell).join('[-_ ]?')).join('|')})$`;
}
