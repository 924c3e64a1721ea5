// What `init` and `adopt` both do to a project: choose where the config goes, and make the tools find it.
import { readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { configDir, type Deployment, moduleName } from '../deployment/deployment.js';
import { findSchema } from '../deployment/schema-module.js';
import type { DeploymentFlags } from '../project/project-file.js';
import { findServerlessFile, isScript, parseServerlessText } from '../project/serverless-file.js';
import { findSettingsFile, isSettingsFile } from '../project/settings-file.js';
import { type Changes, slashed } from './changes.js';
import { ignoreInGit } from './gitignore.js';
import { hasPeerZod, samRegionsOf, serviceNameOf } from './project.js';
import { settingsFile } from './starter-files.js';
import { placeForSchema, setUpTypes } from './tsconfig.js';
import { PLUGIN, withPlugin, withSetting } from './yaml-edits.js';

const SETTINGS_FILE = 'stagebind.yml';

export interface Layout {
  readonly service: string;
  readonly module: string;
  readonly dir: string;
  readonly schema: string;
  /** The project has a schema already, or its settings name one. */
  readonly hasSchema: boolean;
  /** The serverless file or stagebind.yml, if there is one. */
  readonly file: string | undefined;
  readonly isServerless: boolean;
  /** What the settings must say for all this to be found. */
  readonly settings: Readonly<Record<string, unknown>>;
}

export function layoutOf(changes: Changes, deployment: Deployment, flags: DeploymentFlags): Layout {
  const { root } = changes;
  const [dir, module] = [configDir(deployment), moduleName(deployment)];
  const service = deployment.service || serviceNameOf(root);
  if (!service) changes.todo.push('The service is named "service" for now. Rename it before you store values.');
  const found = findSchema(deployment);
  // config/schema.js may be a schema of any other kind.
  const isForeign = found && !deployment.settings.schema && !/stagebind|export \*/.test(readFileSync(found, 'utf8'));
  const known = isForeign ? undefined : (found ?? deployment.settings.schema);
  const usual = known ?? placeForSchema(root, dir, module);
  const schema = resolve(
    root,
    isForeign ? join(dirname(usual), basename(usual).replace('schema', 'app-config')) : usual,
  );
  const file = flags.config ?? findServerlessFile(root) ?? findSettingsFile(root);
  return {
    service: service ?? 'service',
    module,
    dir,
    schema,
    hasSchema: known !== undefined,
    file,
    isServerless: file !== undefined && !isSettingsFile(file),
    settings: {
      ...(flags.dir && { dir: flags.dir }),
      ...(!known && (isForeign || dirname(schema) !== dir) && { schema: slashed(root, schema) }),
    },
  };
}

/** Adds the plugin and the settings to a serverless file. */
export function setUpServerless(changes: Changes, file: string, settings: Layout['settings']): void {
  const change = (text: string) => (isScript(file) ? undefined : withPlugin(text, parseServerlessText(text, file)));
  if (!isScript(file) || !changes.read(file).includes(PLUGIN))
    changes.edit(file, change, `Add ${PLUGIN} to the plugins in ${file}.`);
  addSettings(changes, file, ['custom', 'stagebind'], settings);
}

/** Writes stagebind.yml, or adds to it. Only a new one gets `forNewFile`. */
export function setUpSettingsFile(changes: Changes, layout: Layout, region: string | undefined, forNewFile = {}): void {
  const { file = SETTINGS_FILE, service, settings } = layout;
  const known = region ?? (changes.has(file) ? undefined : regionOfSam(changes));
  changes.create(file, settingsFile({ service, ...(known && { region: known }), ...settings, ...forNewFile }));
  addSettings(changes, file, [], settings);
}

export function setUpTools(changes: Changes, { module, schema, dir }: Layout, outputFolders: readonly string[]): void {
  if (!hasPeerZod()) changes.todo.push('Add zod 3.25 or later to your dev dependencies.');
  setUpTypes(changes, module, schema);
  ignoreInGit(changes, dir, outputFolders);
}

/** Commands would otherwise follow the shell's region, while `sam deploy` follows its own. */
function regionOfSam({ root, todo }: Changes): string | undefined {
  const regions = samRegionsOf(root);
  if (regions.length > 1)
    todo.push(`SAM deploys to ${regions.join(' and ')}. Pass --region to each stagebind command.`);
  return regions.length === 1 ? regions[0] : undefined;
}

function addSettings(changes: Changes, file: string, parent: string[], settings: Layout['settings']): void {
  for (const [key, value] of Object.entries(settings)) {
    const path = [...parent, key];
    const change = (text: string) => (/\.ya?ml$/.test(file) ? withSetting(text, path, value) : undefined);
    changes.edit(file, change, `Set ${path.join('.')} to ${JSON.stringify(value)} in ${file}.`);
  }
}
