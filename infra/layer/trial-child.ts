// The process in which a new layer is tried. It imports nothing that could lend the layer a module.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type ConfigIssue, issuesOf } from '../../lib/errors/config-error.js';
import { type Definition, definitionsOf } from '../../lib/runtime/definition.js';

export interface TrialResult {
  /** What the schema module threw as it loaded. */
  readonly thrown?: { readonly message: string; readonly stack: string };
  /** All that is wrong when the configs are bound from the files alone. */
  readonly issues?: readonly ConfigIssue[];
}

async function tryLayer(modules: string, moduleName: string): Promise<TrialResult> {
  let definitions: Iterable<Definition>;
  try {
    definitions = definitionsOf(createRequire(join(modules, '../index.js'))(moduleName), moduleName).values();
  } catch (error) {
    const { message = String(error), stack = '' } = Object(error);
    return { thrown: { message, stack } };
  }
  const issues: ConfigIssue[] = [];
  for (const definition of definitions) {
    const runtime = definition.runtime();
    runtime.replaceOptions({ ...runtime.options, ssm: false, sources: [], env: {} });
    await runtime.get(definition).catch((error) => issues.push(...issuesOf(error)));
  }
  return { issues };
}

// The user's own line may lie far below a package's frames.
Error.stackTraceLimit = 100;
// zod drops the promise of a refinement that returns one. The bind reports that, whether or not the promise rejects.
process.on('unhandledRejection', () => {});

const [modules = '', moduleName = ''] = process.argv.slice(2);
// A client that the schema built may hold the process open.
tryLayer(modules, moduleName).then((result) => process.send?.(result, () => process.exit()));
