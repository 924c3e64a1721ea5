import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { configDir, type Deployment, moduleName } from '../../deployment/deployment.js';
import { findSchema } from '../../deployment/schema-module.js';
import { findDeployment } from '../../project/find-deployment.js';
import { findServerlessFile, parseServerlessFile } from '../../project/serverless-file.js';
import type { Context, Exit } from '../context.js';
import { print, printJson, say, table } from '../output.js';
import { PLUGIN, withPlugin } from '../plugin-entry.js';
import * as starter from '../starter-files.js';

export async function init({ flags }: Context): Exit {
  const root = process.cwd();
  const deployment = findDeployment(root, flags);
  const name = deployment.service || nameFromProject(root);
  const result = { created: [] as string[], updated: [] as string[], kept: [] as string[] };
  const create = (path: string, text: string) => {
    const exists = existsSync(path);
    (exists ? result.kept : result.created).push(relative(root, path) || path);
    if (exists) return;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
  };

  createConfig(deployment, name, create);
  const existing = findServerlessFile(root, ['yml', 'yaml', 'json', 'js', 'cjs', 'mjs', 'ts']);
  if (existing) {
    const outcome = addPlugin(root, existing);
    result[outcome === 'updated' ? outcome : 'kept'].push(existing);
    if (outcome === 'manual') say(`Add ${PLUGIN} to the plugins in ${existing}.`);
    if (flags.dir) say(`Set custom.stagebind.dir to ${JSON.stringify(flags.dir)} in ${existing}.`);
  } else {
    create(join(root, 'serverless.yml'), starter.serverlessFile(name, flags.dir));
    create(join(root, starter.HANDLER_PATH), starter.handler(moduleName(deployment)));
  }
  if (flags.json) printJson(result);
  else print(table(Object.entries(result).flatMap(([action, paths]) => paths.map((path) => [action, path]))));
  say('Next: npx stagebind invoke --stage dev --offline');
  return 0;
}

function createConfig(deployment: Deployment, name: string, create: (path: string, text: string) => void): void {
  const dir = configDir(deployment);
  const schema = findSchema(deployment);
  const files = existsSync(dir)
    ? readdirSync(dir).filter((file) => /^application.*\.(ya?ml|properties|json)$/.test(file))
    : [];
  // Starter values must not outrank the user's own, nor a starter schema demand keys that their files lack.
  const isNew = !schema && files.length === 0;
  create(
    schema ?? (deployment.settings.schema ? join(deployment.root, deployment.settings.schema) : join(dir, 'schema.ts')),
    starter.schema(isNew),
  );
  for (const file of files) create(join(dir, file), '');
  if (files.length === 0)
    create(join(dir, 'application.yml'), isNew ? starter.baseFile(name) : '# Values for every stage.\n');
  for (const [stage, text] of isNew ? Object.entries(starter.STAGE_FILES) : [])
    create(join(dir, `application-${stage}.yml`), text);
}

function addPlugin(root: string, file: string): 'updated' | 'present' | 'manual' {
  if (!/\.(ya?ml|json)$/.test(file)) return 'manual';
  const { text, document } = parseServerlessFile(root, file);
  const next = withPlugin(text, document);
  if (next === text) return 'present';
  // Only UTF-8 can be written back with every other byte the same.
  if (next === undefined || !readFileSync(join(root, file)).equals(Buffer.from(text))) return 'manual';
  writeFileSync(join(root, file), next);
  return 'updated';
}

function nameFromProject(root: string): string {
  const manifest = join(root, 'package.json');
  const name: unknown = existsSync(manifest)
    ? JSON.parse(readFileSync(manifest, 'utf8').replace(/^\ufeff/, '')).name
    : undefined;
  const words = basename(typeof name === 'string' ? name : root).replace(/[^a-zA-Z\d]+/g, '-');
  const candidate = words.replace(/^[^a-zA-Z]+|-$/g, '');
  // Serverless wants a letter first, and at least one more letter, digit or hyphen.
  return candidate.length > 1 ? candidate : 'service';
}
