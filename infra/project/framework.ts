import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import type { DeploymentFlags } from './flags.js';

/** An installed osls or Serverless Framework. */
export interface Framework {
  readonly name: string;
  readonly major: number;
  readonly folder: string;
  readonly bin: string;
}

/** The framework ran, and refused the file. The message is its own. */
export class FrameworkError extends Error {}

const PACKAGES = ['osls', 'serverless'];

// The result goes to a descriptor of its own, since the user's script may print.
const READ_SCRIPT = `
const [reader, file] = process.argv.splice(2, 2);
require(reader)(file).then(
  (data) => { require('node:fs').writeFileSync(3, JSON.stringify(data)); process.exit(0); },
  (error) => { console.error(error.message); process.exit(1); },
);`;

/** The project's own framework, or else one on the PATH. */
export function findFramework(root: string): Framework | undefined {
  const local = foldersAbove(root).flatMap((folder) => PACKAGES.map((name) => join(folder, 'node_modules', name)));
  const commands = (process.env.PATH ?? '').split(delimiter).flatMap((bin) => PACKAGES.map((name) => join(bin, name)));
  const global = commands.filter(existsSync).flatMap((command) => foldersAbove(dirname(realpathSync(command))));
  for (const folder of [...local, ...global]) {
    const manifest = join(folder, 'package.json');
    const { name, version, bin } = existsSync(manifest) ? JSON.parse(readFileSync(manifest, 'utf8')) : Object();
    if (PACKAGES.includes(name) && bin?.serverless)
      return { name, major: Number.parseInt(version, 10), folder, bin: join(folder, bin.serverless) };
  }
  return undefined;
}

function foldersAbove(folder: string): string[] {
  const parent = dirname(folder);
  return parent === folder ? [folder] : [folder, ...foldersAbove(parent)];
}

/** What a serverless.ts or .js exports, with its variables left as they are. Serverless 4 has no way to give that. */
export function exportedBy(framework: Framework, root: string, file: string, flags: DeploymentFlags): unknown {
  const reader = join(framework.folder, 'lib/configuration/read.js');
  if (!existsSync(reader)) return undefined;
  // Scripts often look for --stage in process.argv, so it is laid out as the framework's is.
  const args = ['--eval', READ_SCRIPT, '--', framework.bin, reader, file, 'print', ...argumentsOf(file, flags)];
  return JSON.parse(runNode(args, root).output[3] ?? '');
}

/** The file with every variable resolved. This runs the project's plugins, and may ask AWS. */
export function resolvedBy(framework: Framework, root: string, file: string, flags: DeploymentFlags): unknown {
  const { stdout } = runNode([framework.bin, 'print', '--format', 'json', ...argumentsOf(file, flags)], root);
  // Plugins may print before and after it.
  const [json] = /^\{$.*?^\}$/ms.exec(stdout.slice(stdout.lastIndexOf('\n{\n') + 1)) ?? [];
  if (!json) throw new FrameworkError('it printed no configuration');
  return JSON.parse(json);
}

function argumentsOf(file: string, { stage, region, awsProfile, param = {}, config }: DeploymentFlags): string[] {
  const flags = Object.entries({ stage, region, 'aws-profile': awsProfile, config: config && file });
  return [
    ...flags.flatMap(([name, value]) => (value ? [`--${name}`, value] : [])),
    ...Object.entries(param).map(([name, value]) => `--param=${name}=${value}`),
  ];
}

function runNode(args: string[], cwd: string): SpawnSyncReturns<string> {
  const result = spawnSync(process.execPath, args, {
    cwd,
    env: { ...process.env, SLS_TELEMETRY_DISABLED: '1', SLS_NOTIFICATIONS_MODE: 'off' },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (result.status === 0) return result;
  throw new FrameworkError(causeIn(`${result.stdout}\n${result.stderr}`) || String(result.error ?? 'it was stopped'));
}

/** The framework prints its version and links, then `Error:`, then the cause. */
function causeIn(output: string): string {
  const lines = stripVTControlCharacters(output).split('\n');
  const cause = lines.slice(lines.indexOf('Error:') + 1).filter((line) => line.trim() !== '' && !/^\s+at /.test(line));
  return cause.slice(0, 6).join('\n');
}
