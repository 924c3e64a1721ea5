import { existsSync, readdirSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import { configDir, type Deployment, moduleName } from '../../deployment/deployment.js';
import { findSchema } from '../../deployment/schema-module.js';
import { Changes, slashed } from '../../init/changes.js';
import { ignoreInGit } from '../../init/gitignore.js';
import { hasPeerZod, otherToolOf, samRegionsOf, serviceNameOf, zodImportOf } from '../../init/project.js';
import * as starter from '../../init/starter-files.js';
import { placeForSchema, setUpTypes } from '../../init/tsconfig.js';
import { PLUGIN, withPlugin, withSetting } from '../../init/yaml-edits.js';
import { findDeployment } from '../../project/find-deployment.js';
import { findServerlessFile, isScript, parseServerlessFile } from '../../project/serverless-file.js';
import { findSettingsFile, isSettingsFile } from '../../project/settings-file.js';
import type { Context, Exit, Flags } from '../context.js';
import { print, printJson, say, table } from '../output.js';

const SETTINGS_FILE = 'stagebind.yml';

export async function init({ flags }: Context): Exit {
  const root = process.cwd();
  const changes = new Changes(root);
  const deployment = deploymentAtStart(changes, flags);
  const [dir, module] = [configDir(deployment), moduleName(deployment)];
  const knownService = deployment.service || serviceNameOf(root);
  const service = knownService ?? 'service';
  if (!knownService) changes.todo.push('The service is named "service" for now. Rename it before you store values.');
  const knownSchema = findSchema(deployment) ?? deployment.settings.schema;
  const schema = resolve(root, knownSchema ?? placeForSchema(root, dir, module));
  const settings: Record<string, string> = {
    ...(flags.dir && { dir: flags.dir }),
    ...(!knownSchema && dirname(schema) !== dir && { schema: slashed(root, schema) }),
  };
  const file = flags.config ?? findServerlessFile(root) ?? findSettingsFile(root);
  const serverlessFile = file && !isSettingsFile(file) ? file : undefined;
  const tool = serverlessFile ? undefined : otherToolOf(root, file !== undefined);
  // Functions that are there already must not start to load config that they never asked for.
  const forNewFile = knownSchema ? settings : { ...settings, preload: true };

  createConfig(changes, deployment, schema, service);
  if (serverlessFile) {
    addPlugin(changes, serverlessFile);
    addSettings(changes, serverlessFile, ['custom', 'stagebind'], settings);
  } else if (tool) {
    const region = flags.region ?? (changes.has(file ?? SETTINGS_FILE) ? undefined : regionOfSam(changes));
    changes.create(file ?? SETTINGS_FILE, starter.settingsFile({ service, ...(region && { region }), ...forNewFile }));
    addSettings(changes, file ?? SETTINGS_FILE, [], settings);
  } else {
    changes.create('serverless.yml', starter.serverlessFile(service, forNewFile));
    changes.create(starter.HANDLER_PATH, starter.handler(module));
  }
  if (!hasPeerZod()) changes.todo.push('Add zod to your dev dependencies.');
  setUpTypes(changes, module, schema);
  ignoreInGit(changes, dir, tool ? ['.stagebind'] : ['.stagebind', '.serverless']);

  const { result, todo } = changes;
  if (flags.json) printJson({ ...result, todo });
  else print(table(Object.entries(result).flatMap(([action, paths]) => paths.map((path) => [action, path]))));
  for (const step of todo) say(step);
  say('Next: npx stagebind invoke --stage dev --offline');
  if (tool) say(starter.HOW_TO_DEPLOY[tool]);
  return 0;
}

/** The project before any change. A serverless.ts may be unreadable, since the framework may not be installed yet. */
function deploymentAtStart({ root, todo }: Changes, flags: Flags): Deployment {
  // `--config stagebind.yml` asks for that file, so it need not exist yet.
  const isNew = flags.config && isSettingsFile(flags.config) && !existsSync(resolve(root, flags.config));
  try {
    return findDeployment(root, { ...flags, config: isNew ? undefined : flags.config, offline: true });
  } catch (error) {
    const file = flags.config ?? findServerlessFile(root);
    if (!(error instanceof ConfigError && file && isScript(file))) throw error;
    todo.push(`${file} could not be read, so any stagebind settings in it were not used.`);
    const { service = '', dir } = flags;
    return { root, service, stage: 'dev', settings: { dir }, environment: {}, consumers: [] };
  }
}

/** Commands would otherwise follow the shell's region, while `sam deploy` follows its own. */
function regionOfSam({ root, todo }: Changes): string | undefined {
  const regions = samRegionsOf(root);
  if (regions.length > 1)
    todo.push(`SAM deploys to ${regions.join(' and ')}. Pass --region to each stagebind command.`);
  return regions.length === 1 ? regions[0] : undefined;
}

function createConfig(changes: Changes, deployment: Deployment, schema: string, service: string): void {
  const dir = configDir(deployment);
  const isConfigFile = (name: string) => /^application.*\.(ya?ml|properties|json)$/.test(name);
  const files = existsSync(dir) ? readdirSync(dir).filter(isConfigFile) : [];
  // Starter values must not outrank the user's own, nor a starter schema demand keys that their files lack.
  const isNew = !existsSync(schema) && files.length === 0;
  changes.create(schema, starter.schema(isNew, zodImportOf(deployment.root)));
  for (const file of files) changes.keep(join(dir, file));
  if (files.length > 0) return;
  const starters = isNew ? starter.configFiles(service) : { 'application.yml': '# Values for every stage.\n' };
  for (const [name, text] of Object.entries(starters)) changes.create(join(dir, name), text);
}

function addPlugin(changes: Changes, file: string): void {
  const isData = /\.(ya?ml|json)$/.test(file);
  const change = () => {
    if (!isData) return undefined;
    const { text, document } = parseServerlessFile(changes.root, file);
    return withPlugin(text, document);
  };
  changes.edit(file, change, `Add ${PLUGIN} to the plugins in ${file}.`);
}

function addSettings(changes: Changes, file: string, parent: string[], settings: Record<string, string>): void {
  for (const [key, value] of Object.entries(settings)) {
    const path = [...parent, key];
    const change = (text: string) => (/\.ya?ml$/.test(file) ? withSetting(text, path, value) : undefined);
    changes.edit(file, change, `Set ${path.join('.')} to ${JSON.stringify(value)} in ${file}.`);
  }
}
