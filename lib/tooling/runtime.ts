// Loading a chain as a function does, and the settings that a layer carries.

export { Loader } from '../environment/loader.js';
export { localSources } from '../environment/local-sources.js';
export { toMilliseconds, toTimeout, toTtl } from '../environment/options.js';
export { type ConfigRequest, type ConfigResponse, createConfigHandler } from '../handler.js';
export { asksForOffline } from '../runtime/local-run.js';
export { MANIFEST_VERSION, type Manifest } from '../runtime/manifest.js';
export { type RuntimeOptions, settingsOf } from '../runtime/settings.js';
export { sharedRuntime } from '../runtime/shared.js';
export { PLATFORM_VALUES } from '../sources/platform.js';
export { normalizeEnvPrefix, variableSources } from '../sources/variables.js';
