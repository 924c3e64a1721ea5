import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { ConfigError } from '../../../lib/errors/config-error.js';
import type { Deployment } from '../../deployment/deployment.js';
import { Changes } from '../../init/changes.js';
import { configFilesIn, otherToolOf, zodImportOf } from '../../init/project.js';
import { type Layout, layoutOf, setUpServerless, setUpSettingsFile, setUpTools } from '../../init/set-up.js';
import * as starter from '../../init/starter-files.js';
import { findDeployment } from '../../project/find-deployment.js';
import { findServerlessFile, isScript } from '../../project/serverless-file.js';
import { isSettingsFile } from '../../project/settings-file.js';
import type { Context, Exit, Flags } from '../context.js';
import { print, printJson, say, table } from '../output.js';

export async function init({ flags }: Context): Exit {
  const changes = new Changes(process.cwd());
  const deployment = deploymentAtStart(changes, flags);
  const layout = layoutOf(changes, deployment, flags);
  const { file, isServerless, service, settings } = layout;
  const tool = isServerless ? undefined : otherToolOf(changes.root, file !== undefined);
  // Functions that are there already must not start to load config that they never asked for.
  const forNewFile = layout.hasSchema ? {} : { preload: true };

  createConfig(changes, layout);
  if (file && isServerless) setUpServerless(changes, file, settings);
  else if (tool) setUpSettingsFile(changes, layout, flags.region, forNewFile);
  else {
    changes.create('serverless.yml', starter.serverlessFile(service, { ...settings, ...forNewFile }));
    changes.create(starter.HANDLER_PATH, starter.handler(layout.module));
  }
  setUpTools(changes, layout, tool ? ['.stagebind'] : ['.stagebind', '.serverless']);
  changes.write();

  const { result, todo } = changes;
  if (flags.json) printJson({ ...result, todo });
  else print(table(Object.entries(result).flatMap(([action, paths]) => paths.map((path) => [action, path]))));
  for (const step of todo) say(step);
  say('Next: npx stagebind invoke --stage dev --offline');
  if (tool) say(starter.HOW_TO_DEPLOY[tool]);
  if (isServerless && Object.keys(deployment.environment).length > 0)
    say(
      'To move provider.environment into the config, with no change to your code: npx stagebind adopt --stages dev,prod',
    );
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

function createConfig(changes: Changes, { dir, schema, service }: Layout): void {
  const files = configFilesIn(dir);
  // Starter values must not outrank the user's own, nor a starter schema demand keys that their files lack.
  const isNew = !existsSync(schema) && files.length === 0;
  changes.create(schema, starter.schema(isNew, zodImportOf(changes.root)));
  for (const file of files) changes.keep(join(dir, file));
  if (files.length > 0) return;
  const starters = isNew ? starter.configFiles(service) : { 'application.yml': '# Values for every stage.\n' };
  for (const [name, text] of Object.entries(starters)) changes.create(join(dir, name), text);
}
