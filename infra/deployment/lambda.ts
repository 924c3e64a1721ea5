import { fail } from '../../lib/errors/config-error.js';
import { PLATFORM_VALUES } from '../../lib/sources/variables.js';
import type { DeclaredVariables, Deployment } from './deployment.js';

const LAMBDA_VARIABLES = [
  'AWS_REGION',
  'AWS_DEFAULT_REGION',
  'AWS_EXECUTION_ENV',
  'AWS_ACCESS_KEY_ID',
  'AWS_SECRET_ACCESS_KEY',
  'AWS_SESSION_TOKEN',
  'AWS_LAMBDA_FUNCTION_NAME',
  'AWS_LAMBDA_FUNCTION_VERSION',
  'AWS_LAMBDA_FUNCTION_MEMORY_SIZE',
  'AWS_LAMBDA_INITIALIZATION_TYPE',
  'AWS_LAMBDA_LOG_GROUP_NAME',
  'AWS_LAMBDA_LOG_STREAM_NAME',
  'AWS_LAMBDA_RUNTIME_API',
  'AWS_XRAY_DAEMON_ADDRESS',
  'AWS_XRAY_CONTEXT_MISSING',
  '_HANDLER',
  'LAMBDA_TASK_ROOT',
  'LAMBDA_RUNTIME_DIR',
];

/** The variables that Lambda sets. Only the region is known beforehand. */
export function lambdaVariables({ region }: Deployment): DeclaredVariables {
  const declared = (name: string) => (name.endsWith('REGION') ? region || { Ref: 'AWS::Region' } : {});
  return Object.fromEntries(LAMBDA_VARIABLES.map((name) => [name, declared(name)]));
}

/** Those, and `PATH`, `TZ` and the like. They are for checking only: no local process could run with them. */
export function allLambdaVariables(deployment: Deployment): DeclaredVariables {
  return { ...PLATFORM_VALUES, ...lambdaVariables(deployment) };
}

export const MOST_LAYERS = 5;
const OLDEST_NODE = 20;

export const isTooOld = (runtime: string): boolean => Number(/^nodejs(\d+)/.exec(runtime)?.[1]) < OLDEST_NODE;

/** On an older runtime the layer would deploy, and then fail at the first invocation. */
export function demandNodeRuntime(name: string, runtime: string, hints: readonly string[]): void {
  if (isTooOld(runtime))
    fail({
      code: 'option',
      name,
      message: `runs on ${runtime}, and the layer needs nodejs${OLDEST_NODE}.x or later`,
      hints,
    });
}
