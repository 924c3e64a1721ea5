import * as z from 'zod';
import { toMilliseconds, toTimeout, toTtl } from '../../lib/environment/options.js';
import { ConfigError } from '../../lib/errors/config-error.js';

const time = z.union([z.string(), z.number().nonnegative()]);
const names = z.array(z.string());
const NOT_A_KEY = "must be a key's ARN or id; a grant on an alias gives no access";
// A key's ARN or id, or a CloudFormation function that gives the ARN.
const key = z.union([z.string().regex(/^(arn:[\w-]+:kms:[\w-]+:\d+:key\/)?[\w-]+$/, NOT_A_KEY), z.looseObject({})]);
const keys = z.union([key, z.array(key)], NOT_A_KEY);

const SETTINGS = z.strictObject({
  dir: z.string().optional(),
  schema: z.string().optional(),
  module: z
    .string()
    .regex(/^(?!stagebind$)(@[a-z0-9][\w.-]*\/)?[a-z0-9][\w.-]*$/)
    .optional(),
  stages: names.optional(),
  // A name, a pattern such as `pr-*`, or `pattern: profile`.
  knownStages: z
    .array(z.union([z.string(), z.record(z.string(), z.union([z.string(), names]))]))
    .min(1)
    .optional(),
  profiles: names.optional(),
  envPrefix: z.string().optional(),
  ssm: z
    .union([
      z.literal(false),
      z.strictObject({ paths: names.optional(), transport: z.enum(['sdk', 'lean']).optional() }),
    ])
    .optional(),
  kmsKey: keys.optional(),
  decryptKeys: keys.optional(),
  leastPrivilege: z.boolean().optional(),
  // Some YAML parsers read `off` as false.
  gate: z.union([z.enum(['on-change', 'always', 'off']), z.boolean()]).optional(),
  // Serverless coerces to the first option that it can, and would turn 0 into false.
  ttl: z.union([time, z.literal(false)]).optional(),
  timeout: time.optional(),
  maxStale: time.optional(),
  statusLog: z.boolean().optional(),
  compileCache: z.union([z.boolean(), z.string().min(1)]).optional(),
  preload: z.boolean().optional(),
  upgradeWarnings: z.boolean().optional(),
  mirror: z.boolean().optional(),
  // A role's ARN, or a CloudFormation function that gives it.
  publisherRole: z.union([z.string().regex(/^arn:[\w-]+:iam::\d+:role\/[\w+=,.@/-]+$/), z.looseObject({})]).optional(),
  functions: names.optional(),
  layerParameter: z.union([z.literal(false), z.string().regex(/^(\/[\w.-]+)+$/)]).optional(),
  configFunction: z
    .strictObject({ name: z.string(), url: z.boolean().optional(), allowReveal: z.boolean().optional() })
    .optional(),
});

/** `custom.stagebind` in serverless.yml. */
export type Settings = z.output<typeof SETTINGS>;

export const isGateOff = ({ gate }: Settings): boolean => gate === 'off' || gate === false;

export function settingsJsonSchema(): object {
  const { $schema: _, ...schema } = z.toJSONSchema(SETTINGS, { target: 'draft-7' });
  return schema;
}

/** Serverless can be told to only warn of invalid settings, and the command line reads them without it. */
export function parseSettings(input: unknown, name = 'custom.stagebind'): Settings {
  const result = SETTINGS.safeParse(input ?? {});
  if (!result.success) {
    throw new ConfigError(
      result.error.issues.map(({ path, message }) => ({
        code: 'option',
        name: [name, ...path].join('.'),
        message,
      })),
    );
  }
  const { ttl, timeout, maxStale } = result.data;
  if (ttl !== undefined) toTtl(ttl, `${name}.ttl`);
  if (timeout !== undefined) toTimeout(timeout, `${name}.timeout`);
  if (maxStale !== undefined) toMilliseconds(maxStale, `${name}.maxStale`);
  return result.data;
}
