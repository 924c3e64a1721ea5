import { fail } from '../errors/config-error.js';

// Lambda unpacks every layer of a function here.
const LAMBDA_LAYERS = '/opt';

/** Whether this process is a deployed function. serverless-offline and `invoke local` imitate Lambda, and say so. */
export function isLambda(): boolean {
  const { AWS_LAMBDA_FUNCTION_NAME, IS_OFFLINE, IS_LOCAL } = process.env;
  return Boolean(AWS_LAMBDA_FUNCTION_NAME) && !isOn(IS_OFFLINE) && !isOn(IS_LOCAL);
}

/** Whether a variable that is a switch is turned on. */
export const isOn = (variable = ''): boolean => /^(true|1|yes|on)$/i.test(variable.trim());
export const isOff = (variable = ''): boolean => /^(false|0|no|off)$/i.test(variable.trim());

/**
 * Loads the layer that this process was given, if it has one. A bundler that was not told about the layer copies
 * stagebind into the function, and that copy would otherwise run without the stage's files and SSM paths.
 */
export function loadAttachedLayer(): void {
  // Neither `require` nor `import`, which a bundler would rewrite.
  const { existsSync } = process.getBuiltinModule('node:fs');
  const { createRequire } = process.getBuiltinModule('node:module');
  const { delimiter, join, resolve } = process.getBuiltinModule('node:path');

  const { STAGEBIND_LAYER, NODE_PATH = '' } = process.env;
  const modulesOf = (layer: string) => join(layer, 'nodejs/node_modules');
  const searched = [...modulesAround(runningFile()), ...NODE_PATH.split(delimiter).filter(Boolean)];
  if (isLambda()) searched.push(modulesOf(LAMBDA_LAYERS));

  // The npm package has no such file, so this finds only layers.
  const entryIn = (modules: string) => resolve(modules, 'stagebind/index.cjs');
  const entry = STAGEBIND_LAYER ? entryIn(modulesOf(STAGEBIND_LAYER)) : searched.map(entryIn).find(existsSync);
  if (!entry) return;
  if (!existsSync(entry)) {
    fail({ code: 'option', name: 'STAGEBIND_LAYER', message: `${STAGEBIND_LAYER} is not the folder of a layer` });
  }
  createRequire(entry)(entry);
}

/** The node_modules folders that Node searches for a file. `stagebind build --beside` writes to one of them. */
function modulesAround(path: string): string[] {
  const { dirname, isAbsolute, join } = process.getBuiltinModule('node:path');
  const parent = dirname(path);
  return isAbsolute(path) && parent !== path ? [join(parent, 'node_modules'), ...modulesAround(parent)] : [];
}

/** The file that holds this code. Bundlers drop or rewrite `import.meta` and `__filename`, so V8 is asked instead. */
function runningFile(): string {
  const { prepareStackTrace, stackTraceLimit } = Error;
  // Unlike an assignment, Reflect.set does not throw where Error is frozen.
  Reflect.set(Error, 'prepareStackTrace', (_: Error, [frame]: NodeJS.CallSite[]) => frame?.getFileName());
  Reflect.set(Error, 'stackTraceLimit', 1);
  const file = String(new Error().stack);
  Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  Reflect.set(Error, 'stackTraceLimit', stackTraceLimit);
  return file.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(file) : file;
}
