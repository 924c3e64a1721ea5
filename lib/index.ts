export type { PropertySource, SourceContext } from './environment/custom-source.js';
export type { Candidate, Environment, Explanation, PlaceholderTrace } from './environment/environment.js';
export type { Duration, EnvironmentOptions } from './environment/options.js';
export { ConfigError, type ConfigIssue, type IssueCode } from './errors/config-error.js';
export type { Values } from './formats/object.js';
export type { SsmOptions } from './remote/remote-reader.js';
export { type Config, configure, defineConfig, defineEnv, type EnvOf } from './runtime/config.js';
export { loadEnvironment } from './runtime/load-environment.js';
export type { Logger, RuntimeOptions, Warning } from './runtime/settings.js';
export type { LoadReport, Status } from './runtime/status.js';
export type { Chainable } from './schemas/chainable.js';
export {
  type AmountSchema,
  dataSize,
  duration,
  type ListSchema,
  list,
  type SecretSchema,
  secret,
} from './schemas/helpers.js';
export type { Bound, DeepReadonly } from './schemas/schema.js';
export type { Secret } from './schemas/secret-value.js';
export type { DataSizeUnit, DurationUnit } from './schemas/units.js';
export type { Schema } from './schemas/zod-internals.js';
