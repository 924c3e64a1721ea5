import { shapeOf } from './binding/shape-of.js';
import type { Environment } from './environment/environment.js';
import type { Snapshot } from './environment/snapshot.js';
import { ConfigError, fail, messageOf } from './errors/config-error.js';
import { TemplateRun } from './expression/template-run.js';
import { ExpressionError, Host, show, toHost, toText, type Value } from './expression/values.js';
import { flattenObject } from './formats/object.js';
import type { Bound } from './schemas/schema.js';
import type { Schema } from './schemas/zod-internals.js';

export interface EvaluateOptions {
  /** The objects and functions that the expression may use, as `name`, `#name` or `@name`. */
  readonly scope?: object | undefined;
}

// Spring's own limit.
const LONGEST_TEMPLATE = 10_000;

/**
 * Evaluates a template of text, `${placeholders}` and `#{expressions}`, as Spring's `@Value` does.
 *
 * @example
 * const hosts = evaluate(environment, "#{'${app.hosts}'.split(';')}", { schema: z.array(z.string()) });
 */
export function evaluate<S extends Schema>(
  environment: Environment,
  template: string,
  options: EvaluateOptions & { readonly schema: S },
): Bound<S>;
export function evaluate(environment: Environment, template: string, options?: EvaluateOptions): unknown;
export function evaluate(
  environment: Environment,
  template: string,
  { scope = {}, schema }: EvaluateOptions & { readonly schema?: Schema } = {},
): unknown {
  const snapshot = environment as Snapshot;
  if (typeof snapshot?.bindProperties !== 'function' || typeof template !== 'string') {
    fail({ code: 'option', name: 'evaluate', message: 'takes an Environment from loadEnvironment(), and a template' });
  }
  if (template.length > LONGEST_TEMPLATE)
    fail({ code: 'limit', name: 'expression', message: `exceeds the limit of ${LONGEST_TEMPLATE} characters` });
  const run = new TemplateRun(snapshot, scope);
  const usedSecret = () => run.inputs.some((input) => snapshot.secrecy.isSecret(input));
  try {
    const value = run.run(template);
    if (!schema) return toHost(value);
    const secret = usedSecret();
    if (value instanceof Host && shapeOf(schema).kind === 'any')
      return snapshot.validateValue(template, value.target, schema, secret);
    const properties = flattenObject(asSourceValue(value, schema), 'the expression');
    return snapshot.bindProperties(
      template,
      properties.map((property) => ({ secret, ...property, literal: true })),
      schema,
    );
  } catch (error) {
    if (error instanceof ConfigError) throw error;
    const thrown = usedSecret()
      ? 'its message is withheld, as it may hold a secret'
      : snapshot.secrecy.scrubber()(messageOf(error));
    const message = error instanceof ExpressionError ? error.message : `the evaluation failed: ${thrown}`;
    throw snapshot.error([{ code: 'expression', name: template, message }]);
  }
}

/** The result as a source would hold it, so that it binds by the usual rules. */
function asSourceValue(value: Value, schema: Schema): unknown {
  const shape = shapeOf(schema);
  if (value === null) return shape.nullable ? null : undefined;
  const wantsText = shape.kind === 'scalar' && shape.scalar.type === 'string';
  if (wantsText && !(value instanceof Map || value instanceof Host)) return toText(value);
  const item = shape.kind === 'list' ? shape.rest?.() : shape.kind === 'map' ? shape.value() : undefined;
  return item?.kind === 'scalar' && item.scalar.type === 'string' ? toHost(value, show) : toHost(value);
}
