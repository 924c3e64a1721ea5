import type { Schema } from '../schemas/zod-internals.js';

export interface Declaration {
  readonly prefix: string;
  readonly schema: Schema;
}

const KEY = Symbol.for('stagebind.declarations');

/** Every config defined in this process, by any copy of stagebind. They say which names are secret. */
export function declarations(): Declaration[] {
  const scope = globalThis as { [KEY]?: Declaration[] };
  scope[KEY] ??= [];
  return scope[KEY];
}
