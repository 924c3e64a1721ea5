import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Manifest, PreloadSettings } from '../../lib/runtime/manifest.js';
import { LAMBDA_PRELOAD_OPTION, needsPreload, optsOut } from '../../lib/runtime/preload.js';
import { type Consumer, type DeclaredVariables, splitVariables } from './deployment.js';

const ANY_PRELOAD_OPTION = /--import[= ]\S*stagebind\/preload\.mjs\s*/g;

/** Node's option for a layer whose packages are in the folder `modules`. As a URL, the path needs no quotes. */
export const preloadOptionFor = (modules: string): string =>
  `--import=${pathToFileURL(join(modules, 'stagebind/preload.mjs')).href}`;

export const withoutPreloadOption = (nodeOptions: string): string => nodeOptions.replace(ANY_PRELOAD_OPTION, '').trim();

/** Ours comes first, so that the modules of other `--import`s find the variables too. */
export const withPreloadOption = (nodeOptions: string, option: string): string =>
  `${option} ${withoutPreloadOption(nodeOptions)}`.trim();

export function isPreloaded(settings: PreloadSettings, { environment, configs, preload }: Consumer): boolean {
  if (preload === false || optsOut(splitVariables(environment).known)) return false;
  return needsPreload({ ...settings, isOn: preload ?? settings.isOn }, configs);
}

/** What decides the variables that stagebind gives a function. */
export type LoadSettings = Pick<Manifest, 'preload' | 'leastPrivilege'>;

/** The value of STAGEBIND_CONFIGS. Empty text would mean all of them. */
export const configList = (configs: readonly string[]): string => configs.join(',') || ',';

/** With `leastPrivilege`, this tells a function which imports to load. */
export function configsVariable({ leastPrivilege }: LoadSettings, { configs }: Consumer): DeclaredVariables {
  return leastPrivilege && configs ? { STAGEBIND_CONFIGS: configList(configs) } : {};
}

/** The variables to add to a function. By default, there are none. */
export function preloadVariables(
  settings: LoadSettings,
  consumer: Consumer,
  option = LAMBDA_PRELOAD_OPTION,
): DeclaredVariables {
  if (!isPreloaded(settings.preload, consumer))
    return {
      ...(needsPreload(settings.preload) && { STAGEBIND_PRELOAD: 'false' }),
      ...configsVariable(settings, consumer),
    };
  const { environment, configs } = consumer;
  const own = environment.NODE_OPTIONS ?? '';
  const NODE_OPTIONS =
    typeof own === 'object' ? { 'Fn::Join': [' ', [option, own]] } : withPreloadOption(String(own), option);
  return { NODE_OPTIONS, ...(configs && { STAGEBIND_CONFIGS: configs.join(',') }) };
}

/** Whether a function's variables, as its template has them in the end, make it preload. */
export const hasPreloadOption = (variables: DeclaredVariables | undefined): boolean =>
  JSON.stringify(variables?.NODE_OPTIONS ?? '').includes(LAMBDA_PRELOAD_OPTION);

export const LOST_PRELOAD = {
  code: 'option',
  message: 'would not be preloaded, because something has replaced its NODE_OPTIONS',
  hints: [`put ${LAMBDA_PRELOAD_OPTION} in that value too`],
} as const;
