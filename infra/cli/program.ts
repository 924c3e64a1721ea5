import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { ConfigError } from '../../lib/errors/config-error.js';
import { parseMirrorUrl } from '../../lib/remote/mirror/format.js';
import { packageRoot } from '../package-files.js';
import type { Context, Exit, Flags } from './context.js';
import { printJson, sayError, UsageError } from './output.js';

function parseAssignment(assignment: string, earlier: Record<string, string> = {}): Record<string, string> {
  const split = assignment.indexOf('=');
  if (split < 1) throw new InvalidArgumentError('Write it as name=value.');
  return { ...earlier, [assignment.slice(0, split)]: assignment.slice(split + 1) };
}

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

function parseName(name: string): string {
  if (!/^\w[\w.-]*$/.test(name)) throw new InvalidArgumentError('Use letters, digits, "-", "_" and ".".');
  return name;
}

const parseNames = (names: string) => names.split(',').map(parseName);

const KNOWS_THE_MIRROR = ['check', 'set', 'unset', 'push', 'copy', 'publish', 'history', 'rollback', 'unlock'];

const KNOWS_FUNCTIONS = ['show', 'explain', 'diff', 'run'];

const FORMATS = ['yaml', 'json', 'properties', 'env'];

function parseOnce(value: string, earlier: string | undefined): string {
  if (earlier !== undefined) throw new InvalidArgumentError('Give it once.');
  return value;
}

function parseVersion(version: string): string {
  if (!/^[1-9]\d*$/.test(version)) throw new InvalidArgumentError('Give its number, as `stagebind history` shows it.');
  return version;
}

function parseMirror(url: string): string {
  try {
    return parseMirrorUrl(url, '--mirror').url;
  } catch {
    throw new InvalidArgumentError('Write it as s3://bucket/key.');
  }
}

type AddCommand = (
  name: string,
  description: string,
  run: (context: Context, options: never, args: string[]) => Exit,
) => Command;

const asking = (command: Command) =>
  command.option('-y, --yes', 'do not ask').option('--dry-run', 'show the plan and write nothing');

const writing = (command: Command) =>
  asking(command).option('--kms-key <key>', 'the key for SecureStrings (default: custom.stagebind.kmsKey)');

const storing = (command: Command) =>
  writing(command)
    .option('--packed', 'store the values as a few documents that one request reads')
    .option('--advanced', 'allow parameters of up to 8 KB, which AWS charges for');

/** The commands that work on the values in SSM. */
function addStoreCommands(command: AddCommand): void {
  storing(
    command('set', "write values to the stage's SSM path", async (context, options, args) =>
      (await import('./commands/set.js')).set(context, args, options),
    ),
  )
    .argument('<name=value...>', 'with a name alone, the value is asked for, or read from standard input')
    .option('--secure', 'store SecureStrings, even for fields that are no secret()');
  writing(
    command('unset', "delete values from the stage's SSM path", async (context, options, args) =>
      (await import('./commands/unset.js')).unset(context, args, options),
    ),
  )
    .argument('[name...]', 'a value, a list or a section')
    .option('--all', 'delete every value, though the config is then invalid');
  storing(
    command('push', "write a file's values to the stage's SSM path", async (context, options, [file = '']) =>
      (await import('./commands/push.js')).push(context, file, options),
    ),
  )
    .argument('<file>', 'a YAML, properties, JSON or .env file, or - for standard input')
    .option('--prune', 'delete the values that the file does not have')
    .addOption(
      new Option('--format <format>', "the file's format (default: by its name, or yaml for -)").choices(FORMATS),
    );
  storing(
    command('copy', "copy another stage's SSM values to this one", async (context, options, args) =>
      (await import('./commands/copy.js')).copy(context, args, options),
    ),
  )
    .argument('[name...]', 'a value, a list or a section (default: all)')
    .requiredOption('--from <stage>', 'the stage to copy from', parseName)
    .option('--from-aws-profile <profile>', 'the AWS profile that reads that stage');
  command('pull', "print the stage's SSM values as YAML", async (context, options) =>
    (await import('./commands/pull.js')).pull(context, options),
  ).option('--reveal', 'include secrets');
  command('history', "list who changed a value and when, or the mirror's versions", async (context, _, [name]) =>
    (await import('./commands/history.js')).history(context, name),
  ).argument('[name]', 'a value, a list or a section');
  writing(
    command(
      'rollback',
      "undo the last change to one value, or restore one of the mirror's versions",
      async (context, options, [version]) =>
        (await import('./commands/rollback.js')).rollback(
          context,
          version === undefined ? undefined : Number(version),
          options,
        ),
    ),
  )
    .argument('[version]', 'a version of the mirror (default: the last that has not been undone)', parseVersion)
    .option('--only <name>', 'undo this value alone; needs no mirror', parseOnce);
  asking(
    command(
      'unlock',
      'clear the mark of an unfinished push, and accept the values as they are',
      async (context, options) => (await import('./commands/unlock.js')).unlock(context, options),
    ),
  );
  command('publish', "copy the stage's SSM values to its mirror, if they are valid", async (context) =>
    (await import('./commands/publish.js')).publish(context),
  );
}

/** Commands load when they run, so that `--help` does not wait for esbuild or the SDK. */
export function createProgram(onExit: (code: number) => void): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot(), 'package.json'), 'utf8'));
  const program = new Command('stagebind')
    .description('Typed, validated, per-stage configuration for AWS Lambda')
    .version(version)
    .exitOverride();

  const command: AddCommand = (name, description, run) =>
    program
      .command(name)
      .description(description)
      .option('-s, --stage <stage>', 'the stage (default: provider.stage, or dev)', parseName)
      .option('--dir <folder>', 'the folder of the schema and the files (default: config)')
      .option('--service <name>', "the service's name (default: from serverless.yml)", parseName)
      .option('-r, --region <region>', 'the AWS region (default: provider.region, or AWS_REGION)')
      .option('--aws-profile <profile>', 'the AWS profile (default: the one that a deploy would use)')
      .option('--ssm-path <path>', "an SSM path in place of the stage's; may be repeated", collect)
      .option('-c, --config <file>', 'the serverless file or stagebind.yml to read')
      .option('--param <name=value>', 'a value for ${param:name}; may be repeated', parseAssignment)
      .option('--profiles <names>', 'profiles to add after the stage, between commas', parseNames)
      .option('--set <name=value>', 'override a value; may be repeated', parseAssignment)
      .option('--offline', 'leave AWS out (or set STAGEBIND_OFFLINE=true)')
      .option('--json', 'print the result as JSON')
      .action(async function (this: Command) {
        const { Context } = await import('./context.js');
        onExit(await run(new Context(this.opts<Flags>()), this.opts() as never, this.args));
      });

  command('init', 'add a schema, config files and the plugin entry; overwrites nothing', async (context) =>
    (await import('./commands/init.js')).init(context),
  );
  asking(
    command('adopt', "move an existing service's variables into the config", async (context, options) =>
      (await import('./commands/adopt.js')).adopt(context, options),
    ),
  ).requiredOption('--stages <names>', 'every stage that the service has, between commas', parseNames);
  command('check', 'validate one stage, or without --stage all of them', async (context, options) =>
    (await import('./commands/check.js')).check(context, options),
  ).option('--all', 'check every stage');
  command('show', 'print the bound config, with the origin of each value', async (context) =>
    (await import('./commands/show.js')).show(context),
  );
  command('explain', 'say why a value is what it is', async (context, _, [name = '']) =>
    (await import('./commands/explain.js')).explain(context, name),
  ).argument('<name>', 'a property, a prefix or a variable');
  command('diff', 'compare the bound config of two stages', async (context, _, [from = '', to = '']) =>
    (await import('./commands/diff.js')).diff(context, from, to),
  )
    .argument('<stage>', 'the first stage', parseName)
    .argument('<other>', 'the second stage', parseName);
  command('schema', 'print a JSON Schema for editors, or a Markdown reference', async (context, options) =>
    (await import('./commands/schema.js')).schema(context, options),
  )
    .addOption(new Option('--format <format>', 'what to print').choices(['json', 'markdown']).default('json'))
    .addOption(new Option('--markdown', 'the same as --format markdown').implies({ format: 'markdown' }));
  command('build', "build a stage's layer; needs no AWS access", async (context, options) =>
    (await import('./commands/build.js')).build(context, options),
  )
    .option('--out <folder>', 'where layer.zip, layer/ and policy.json go (default: .stagebind/<stage>)')
    .option('--beside <folder>', "also put the built config in this folder's node_modules, for an app with no layer")
    .option('--account <id>', 'the AWS account that policy.json names (default: any)')
    .option('--compile-cache [node]', "add V8's compiled code, made by this Node or by the binary given");
  command(
    'invoke',
    'run the config function here, on the built layer',
    async (context, { name, explain, reveal }, [positional]) =>
      (await import('./commands/invoke.js')).invoke(context, { name: positional ?? name, explain, reveal }),
  )
    .argument('[name]', 'one config, by its export name')
    .option('--name <name>', 'the same as the argument')
    .option('--explain', 'add the origin of each value')
    .option('--reveal', 'show secrets in clear');
  command('run', 'run a command that can import the config', async (context, options, args) =>
    (await import('./commands/run.js')).run(context, args, options),
  )
    .usage('[options] -- <command...>')
    .argument('<command...>', 'the command and its arguments, after --')
    .option('--watch', 'start it again when a config file or the schema changes');
  addStoreCommands(command);
  for (const each of program.commands.filter((other) => KNOWS_THE_MIRROR.includes(other.name())))
    each.option('--mirror <url>', 'the s3://bucket/key of the mirror (default: the deployed one)', parseMirror);
  for (const each of program.commands.filter((other) => KNOWS_FUNCTIONS.includes(other.name())))
    each.option('-f, --function <name>', "take one function's variables and configs");
  return program;
}

/** Runs one command in this process, and gives its exit code. */
export async function runCommand(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  try {
    const program = createProgram((code) => {
      exitCode = code;
    });
    await program.parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    return report(error, args.includes('--json'));
  }
}

function report(thrown: unknown, asJson: boolean): number {
  // Commander has printed its own message.
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : 2;
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  sayError(error);
  if (error instanceof UsageError) return 2;
  if (asJson) printJson({ ok: false, error: error.message, issues: error instanceof ConfigError ? error.issues : [] });
  return 1;
}
