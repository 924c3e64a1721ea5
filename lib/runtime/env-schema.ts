import { shapeOf } from '../binding/shape-of.js';
import { ConfigError, fail } from '../errors/config-error.js';
import type { Schema } from '../schemas/zod-internals.js';

const KEEP_ON_FUNCTION = "set it in the function's own environment";

interface RefusedNames {
  readonly names: RegExp;
  readonly why: string;
  readonly hint: string;
}

const anyOf = (patterns: string) => new RegExp(`^(${patterns.replace(/\s+/g, '|')})$`);

const REFUSED: readonly RefusedNames[] = [
  {
    names:
      anyOf(`LAMBDA_(TASK_ROOT|RUNTIME_DIR) AWS_(DEFAULT_)?REGION AWS_EXECUTION_ENV AWS_ACCESS_KEY(_ID)? AWS_SECRET(_ACCESS)?_KEY
      AWS_(SESSION|SECURITY)_TOKEN AWS_CONTAINER_.* AWS_XRAY_DAEMON_ADDRESS
      AWS_LAMBDA_(FUNCTION_.*|LOG_(GROUP|STREAM)_NAME|INITIALIZATION_TYPE|RUNTIME_API|METADATA_.*|MAX_CONCURRENCY)`),
    why: 'Lambda reserves this name',
    hint: 'leave it out; Lambda sets it',
  },
  {
    names: anyOf('AWS_LAMBDA_.* AWS_XRAY_CONTEXT_MISSING PATH PWD SHLVL LANG TZ LD_(LIBRARY_PATH|PRELOAD)'),
    why: 'Lambda sets or reads it before the preload',
    hint: KEEP_ON_FUNCTION,
  },
  {
    names:
      anyOf(`NODE_(OPTIONS|PATH|DEBUG.*|EXTRA_CA_CERTS|TLS_REJECT_UNAUTHORIZED|USE_.*|NO_WARNINGS|REDIRECT_WARNINGS|ICU_DATA)
      NODE_(PENDING_DEPRECATION|PRESERVE_SYMLINKS|V8_COVERAGE|(DISABLE_)?COMPILE_CACHE) UV_THREADPOOL_SIZE OPENSSL_CONF
      SSL_CERT_(FILE|DIR) LC_ALL`),
    why: 'Node reads it before the preload',
    hint: KEEP_ON_FUNCTION,
  },
  {
    names:
      anyOf(`(OTEL|OPENTELEMETRY|DD|NEW_RELIC|LUMIGO|INSTANA|ELASTIC_APM|AWS_LWA)_.* DT_(TENANT|CLUSTER_ID|CONNECTION_.*)
      (AWS_APPCONFIG|PARAMETERS_SECRETS)_EXTENSION_.* (SSM_PARAMETER_STORE|SECRETS_MANAGER)_(TTL|TIMEOUT_MILLIS)`),
    why: 'an extension or a tracer reads it before the preload',
    hint: KEEP_ON_FUNCTION,
  },
  {
    names: anyOf(`STAGEBIND_.* SPRING_(APPLICATION_JSON|PROFILES_.*|CONFIG_.*) IS_(OFFLINE|LOCAL) AWS_(DEFAULT_)?PROFILE
      AWS_(CONFIG|SHARED_CREDENTIALS|WEB_IDENTITY_TOKEN)_FILE AWS_USE_(FIPS|DUALSTACK)_ENDPOINT
      AWS_ENDPOINT_URL(_SSM|_S3|_STS|_SECRETS_MANAGER)?`),
    why: 'the preload itself reads it',
    hint: KEEP_ON_FUNCTION,
  },
];

const LENIENT = { why: 'catch() would let invalid text into process.env', hint: 'use default()' };

/** Why a variable of this name cannot come from the config, if it cannot. */
export function refusalOf(name: string): Omit<RefusedNames, 'names'> | undefined {
  const refused = REFUSED.find(({ names }) => names.test(name));
  if (refused || /^[A-Za-z]\w*$/.test(name)) return refused;
  if (name.startsWith('_')) return { why: 'Lambda reserves the names that start with "_"', hint: 'rename it' };
  return { why: 'a variable has only letters, digits and "_", and starts with a letter', hint: 'rename it' };
}

/** Throws unless every field of the schema can be put in `process.env`, and would then have its effect. */
export function checkEnvSchema(schema: Schema): void {
  const shape = shapeOf(schema);
  if (shape.kind !== 'object' || shape.rest || shape.optional || shape.nullable || shape.lenient || shape.preprocess)
    fail({ code: 'option', name: 'defineEnv', message: 'takes a z.object() that lists each variable' });
  const issues = shape.fields.flatMap(({ key, shape: field }) => {
    const refusal = field().lenient ? LENIENT : refusalOf(key);
    if (!refusal) return [];
    const message = `cannot be in defineEnv(): ${refusal.why}`;
    return { code: 'option' as const, name: key, message, hints: [refusal.hint] };
  });
  if (issues.length > 0) throw new ConfigError(issues);
}
