import type { Declaration } from '../environment/declarations.js';
import { fail } from '../errors/config-error.js';
import type { State } from './cache.js';
import type { Runtime } from './runtime.js';

/** What stands behind a config. It carries its runtime, so that the handler and the middleware need not load one. */
export interface Definition extends Declaration {
  runtime(): Runtime;
}

export const DEFINITION = Symbol.for('stagebind.definition');

/** The configs among a module's exports, by name. */
export function definitionsOf(exports: object, caller: string): Map<string, Definition> {
  const definitions = new Map<string, Definition>();
  for (const [name, value] of Object.entries(exports ?? {})) {
    const definition = (value as { [DEFINITION]?: Definition } | null | undefined)?.[DEFINITION];
    if (definition) definitions.set(name, definition);
  }
  if (definitions.size > 0) return definitions;
  return fail({ code: 'option', name: caller, message: 'has no configs; expected named results of defineConfig()' });
}

/** Binds several configs from one snapshot. */
export function readTogether(definitions: Iterable<Definition>): Promise<State> {
  const all = [...definitions];
  return (all[0] as Definition).runtime().read(all);
}
