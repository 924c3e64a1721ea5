import { fail } from '../errors/config-error.js';
import type { Variables } from '../sources/variables.js';
import { isOff } from './find-layer.js';
import type { PreloadSettings } from './manifest.js';

/** Where Lambda has the module that preloads, as an option of Node. */
export const LAMBDA_PRELOAD_OPTION = '--import=/opt/nodejs/node_modules/stagebind/preload.mjs';

/** Whether a function that uses these configs, or else all, is preloaded unless it opts out. */
export function needsPreload({ isOn, envConfigs }: PreloadSettings, configs?: readonly string[]): boolean {
  return configs ? configs.some((name) => isOn || envConfigs.includes(name)) : isOn || envConfigs.length > 0;
}

export const optsOut = ({ STAGEBIND_PRELOAD }: Variables): boolean => isOff(STAGEBIND_PRELOAD);

/** The configs that a function lists, if it does. */
export function listedConfigs({ STAGEBIND_CONFIGS }: Variables): string[] | undefined {
  // A comma alone lists none.
  return STAGEBIND_CONFIGS?.trim() ? (STAGEBIND_CONFIGS.match(/[^,\s]+/g) ?? []) : undefined;
}

/** The configs of these names among a schema module's exports, or else all of them. `setting` lists the names. */
export function chooseConfigs<T>(
  all: ReadonlyMap<string, T>,
  names: readonly string[] | undefined,
  setting = 'STAGEBIND_CONFIGS',
): T[] {
  const unknown = (name: string) => {
    const message = `no config is named ${JSON.stringify(name)}; the names are ${[...all.keys()].join(', ')}`;
    return fail({ code: 'option', name: setting, message });
  };
  return [...new Set(names ? names.map((name) => all.get(name) ?? unknown(name)) : all.values())];
}
