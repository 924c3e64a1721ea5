// The adapter for osls and the Serverless Framework. It relies on three things that neither of them promises:
// the module lib/configuration/read.js, the layout of what `print` writes, and the layout of an error report.
import { type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { isPlainObject } from '../../lib/formats/object.js';
import type { DeploymentFlags } from './project-file.js';

/** An installed osls or Serverless Framework. */
export interface Framework {
  readonly name: string;
  readonly major: number;
  readonly folder: string;
  readonly bin: string;
}

/** One serverless file, and the flags that the framework is to read it with. */
export interface ServiceFile {
  readonly root: string;
  readonly name: string;
  readonly flags: DeploymentFlags;
}

/** The framework gave no configuration. The message says why, in the framework's words if it ran. */
export class FrameworkError extends Error {}

const PACKAGES = ['osls', 'serverless'];
const READER = 'lib/configuration/read.js';

// The result goes to a descriptor of its own, since the user's script may print.
const READ_SCRIPT = `
const [reader, file] = process.argv.splice(2, 2);
const read = require(reader);
Promise.resolve(typeof read === 'function' ? read(file) : null).then(
  (data) => { require('node:fs').writeFileSync(3, JSON.stringify(data ?? null)); process.exit(0); },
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

/** Serverless 4 is a rewrite, where osls continues Serverless 3. */
export const isServerless4 = (framework: Framework | undefined): boolean =>
  framework?.name === 'serverless' && framework.major >= 4;

/** The paths of the .env files that the framework loads, highest first. */
export function dotenvFilesOf(
  framework: Framework | undefined,
  root: string,
  stage: unknown,
  useDotenv: unknown,
): string[] {
  const present = [`.env.${stage}`, '.env'].map((name) => join(root, name)).filter(existsSync);
  // Serverless 4 always loads both files. The others load the first that exists, and only when asked.
  return isServerless4(framework) ? present : present.slice(0, useDotenv ? 1 : 0);
}

/**
 * What a serverless.ts or .js exports. The framework's own reader leaves the variables as they are, and so needs no
 * AWS. Without that reader, as in Serverless 4, the only way is to have them all resolved.
 */
export function runScript(
  framework: Framework,
  file: ServiceFile,
  warn: (message: string) => void,
): Record<string, unknown> {
  const reader = join(framework.folder, READER);
  if (existsSync(reader)) {
    // Scripts often look for --stage in process.argv, so it is laid out as the framework's is.
    const args = ['--eval', READ_SCRIPT, '--', framework.bin, reader, file.name, 'print', ...argumentsOf(file)];
    const exported = parseJson(runNode(args, file.root).output[3] ?? '');
    if (isService(exported)) return exported;
  }
  if (!isServerless4(framework)) {
    warn(
      `${framework.name}'s ${READER} gave no service for ${file.name}, so it is read with ` +
        `\`${framework.name} print\`. That resolves every variable, and may ask AWS even in an offline run.`,
    );
  }
  return printService(framework, file);
}

/** The file with every variable resolved. This runs the project's plugins, and may ask AWS. */
export function printService(framework: Framework, file: ServiceFile): Record<string, unknown> {
  const { stdout } = runNode([framework.bin, 'print', '--format', 'json', ...argumentsOf(file)], file.root);
  // Plugins may print too, even JSON. Their output must not pass for a service that has no settings.
  const objects = stdout.match(/^\{$.*?^\}$/gms) ?? [];
  const services = objects.map(parseJson).filter(isService);
  if (services.length === 1 && services[0]) return services[0];
  throw new FrameworkError(
    `expected one service in the output of \`${framework.name} print --format json\`, but found ${services.length}`,
  );
}

const isService = (value: unknown): value is Record<string, unknown> => isPlainObject(value) && 'service' in value;

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function argumentsOf({ name: file, flags }: ServiceFile): string[] {
  const { stage, region, awsProfile, param = {}, config } = flags;
  const options = Object.entries({ stage, region, 'aws-profile': awsProfile, config: config && file });
  return [
    ...options.flatMap(([name, value]) => (value ? [`--${name}`, value] : [])),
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

/** The framework prints its version and links, then `Error:`, then the cause. Any other report is shown from its start. */
function causeIn(output: string): string {
  const lines = stripVTControlCharacters(output).split('\n');
  // A stack's frames are left out, but not the `at 'provider': …` of a configuration error.
  const cause = lines
    .slice(lines.indexOf('Error:') + 1)
    .filter((line) => line.trim() !== '' && !/^\s+at (?!'|root:)/.test(line));
  return cause.slice(0, 6).join('\n');
}
