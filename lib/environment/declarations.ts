import type { Shape } from '../binding/shape.js';
import { shapeOf } from '../binding/shape-of.js';
import type { Schema } from '../schemas/zod-internals.js';

export interface Declaration {
  readonly prefix: string;
  readonly schema: Schema;
  /** Made by `defineEnv`. */
  readonly isEnv?: boolean;
}

export function shapeOfConfig({ schema, isEnv }: Declaration): Shape {
  const shape = shapeOf(schema);
  return isEnv && shape.kind === 'object' ? { ...shape, isEnv } : shape;
}

const KEY = Symbol.for('stagebind.declarations');

/** Every config defined in this process, by any copy of stagebind. They say which names are secret. */
export function declarations(): Declaration[] {
  const scope = globalThis as { [KEY]?: Declaration[] };
  scope[KEY] ??= [];
  return scope[KEY];
}
