// The process in which a new layer is tried. It imports nothing that could lend the layer a module.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Definition } from '../../lib/runtime/definition.js';
import { definitionsOf } from '../../lib/runtime/definition.js';

export interface TrialFault {
  readonly during: 'load' | 'bind';
  readonly message: string;
  readonly stack: string;
}

const [modules = '', moduleName = ''] = process.argv.slice(2);

function faultOf(during: TrialFault['during'], error: unknown): TrialFault {
  const { message = String(error), stack = '' } = Object(error);
  return { during, message, stack };
}

/** The binder turns what a transform throws into an issue, and its stack is then lost. */
function watchThrows({ schema }: Definition, thrown: unknown[]): void {
  const safeParse = Object(schema).safeParse.bind(schema);
  const value = (...args: unknown[]) => {
    try {
      return safeParse(...args);
    } catch (error) {
      thrown.push(error);
      throw error;
    }
  };
  Object.defineProperty(schema, 'safeParse', { value, configurable: true });
}

async function tryLayer(): Promise<TrialFault | null> {
  let definitions: Iterable<Definition>;
  try {
    definitions = definitionsOf(createRequire(join(modules, '../index.js'))(moduleName), moduleName).values();
  } catch (error) {
    return faultOf('load', error);
  }
  const thrown: unknown[] = [];
  for (const definition of definitions) {
    watchThrows(definition, thrown);
    const runtime = definition.runtime();
    runtime.replaceOptions({ ...runtime.options, ssm: false, sources: [], env: {} });
    await runtime.get(definition).catch((error) => thrown.push(error));
  }
  // Values are missing without SSM, so only an error that names a place in the layer is the layer's fault.
  const faults = thrown.map((error) => faultOf('bind', error));
  return faults.find(({ message }) => message.includes(join(modules, '..'))) ?? null;
}

// The user's own line may lie far below a package's frames.
Error.stackTraceLimit = 100;
// A client that the schema built may hold the process open.
tryLayer().then((fault) => process.send?.({ fault }, () => process.exit()));
