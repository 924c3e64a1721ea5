import { readFileSync } from 'node:fs';
import dotenv from 'dotenv';
import { attempt } from '../../lib/chain/chain.js';
import { fail } from '../../lib/errors/config-error.js';
import { isPlainObject } from '../../lib/formats/object.js';
import type { DeclaredVariables, FunctionDefinition } from '../deployment/deployment.js';
import { isStackValueType, stackValuesIn } from '../deployment/stack-values.js';
import type { TemplateResource } from '../deployment/template.js';
import {
  dotenvFilesOf,
  type Framework,
  FrameworkError,
  findFramework,
  isServerless4,
  printService,
  runScript,
  type ServiceFile,
} from './framework.js';
import type { DeploymentFlags, ProjectFile } from './project-file.js';
import { isScript, readServerlessData } from './serverless-file.js';
import {
  DEFAULT_REGION,
  DEFAULT_STAGE,
  ServerlessVariables,
  Unresolved,
  unresolvedIn,
  type VariableSources,
} from './serverless-variables.js';

/** The parts of a serverless file that concern stagebind. Any value in them may be `Unresolved`. */
interface ServiceParts {
  /** What this run cannot do without, by its path in the file. */
  readonly required: Readonly<Record<string, unknown>>;
  readonly region: unknown;
  readonly awsProfile: unknown;
  readonly runtime: unknown;
  readonly timeout: unknown;
  readonly vpc: unknown;
  /** Those that make a parameter or a secret. */
  readonly resources: Record<string, TemplateResource>;
  readonly settings: Record<string, unknown>;
  readonly environment: DeclaredVariables;
  readonly functions: Record<string, FunctionDefinition>;
}

const CHOOSES_CREDENTIALS = /^AWS_(.+_)?(PROFILE|ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN)$/;

const FLAG_FOR_PATH: Readonly<Record<string, string>> = {
  service: '--service',
  'provider.stage': '--stage',
  'provider.region': '--region',
  'provider.profile': '--aws-profile',
};

/**
 * Reads a serverless file as the framework does. The framework itself is asked only for what cannot be worked out
 * here, because it resolves every variable of the file, and so needs AWS for any `${ssm:…}` in it.
 */
export function readServerlessService(
  root: string,
  name: string,
  flags: DeploymentFlags,
  warn: (message: string) => void,
): ProjectFile {
  return new ServiceReader({ root, name, flags }, warn).read();
}

class ServiceReader {
  readonly #file: ServiceFile;
  readonly #warn: (message: string) => void;
  readonly #framework: Framework | undefined;

  constructor(file: ServiceFile, warn: (message: string) => void) {
    this.#file = file;
    this.#warn = warn;
    this.#framework = findFramework(file.root);
  }

  read(): ProjectFile {
    const { root, name, flags } = this.#file;
    const document = isScript(name) ? this.#runScript() : readServerlessData(root, name);
    if (!isPlainObject(document)) fail({ code: 'syntax', name, message: 'does not describe a service' });

    // The stage chooses the .env file, so it is found without one.
    const beforeDotenv = this.#variables(document, process.env);
    const variables = this.#variables(document, this.#shell(beforeDotenv.stage(), beforeDotenv.at('useDotenv')));

    const parts = this.#complete(serviceParts(variables, flags), variables);
    const stage = String(parts.required['provider.stage']);
    this.#rejectStageFromDotenv(beforeDotenv.stage(), stage);
    const shell = Object.entries(this.#shell(stage, parts.required.useDotenv));
    if (!flags.offline && !flags.awsProfile) rejectUnknownCredentials(shell);
    return {
      name,
      service: textOf(parts.required.service),
      stage,
      region: textOf(parts.region) || undefined,
      defaultRegion: parts.region instanceof Unresolved ? undefined : DEFAULT_REGION,
      awsProfile: textOf(parts.awsProfile),
      runtime: textOf(parts.runtime),
      timeout: parts.timeout,
      vpc: parts.vpc,
      stackValues: stackValuesIn(parts.resources),
      settings: parts.settings,
      settingsName: 'custom.stagebind',
      environment: parts.environment,
      functions: parts.functions,
      shell: Object.fromEntries(shell.map(([variable, value]) => [variable, textOf(value)])),
    };
  }

  /** The variables that the framework runs with: the shell's, over those of the .env files that it loads. */
  #shell(stage: unknown, useDotenv: unknown): VariableSources['env'] {
    const loaded = dotenvFilesOf(this.#framework, this.#file.root, stage, useDotenv);
    const entries = loaded.toReversed().flatMap((path) => Object.entries(dotenv.parse(readFileSync(path))));
    // The framework expands `$NAME` in these files.
    const asValue = (name: string, text: string) =>
      text.includes('$') ? new Unresolved(`\${env:${name}}`, 'framework') : text;
    return { ...Object.fromEntries(entries.map(([name, text]) => [name, asValue(name, text)])), ...process.env };
  }

  /** The region and the paths would come from one stage's .env file, and the values from another stage. */
  #rejectStageFromDotenv(withoutDotenv: unknown, stage: string): void {
    if (withoutDotenv instanceof Unresolved || String(withoutDotenv) === stage) return;
    const message = `is ${stage} with the .env file, but ${withoutDotenv} when that file is chosen`;
    fail({ code: 'option', name: 'provider.stage', message, origin: this.#file.name, hints: ['pass --stage'] });
  }

  #variables(document: unknown, env: VariableSources['env']): ServerlessVariables {
    const { stage, region, awsProfile, config, param = {} } = this.#file.flags;
    return new ServerlessVariables(document, {
      options: { stage, region, config, 'aws-profile': awsProfile },
      params: param,
      env,
      isServerless4: this.#framework && isServerless4(this.#framework),
      readFile: (path) => readServerlessData(this.#file.root, path),
    });
  }

  #runScript(): unknown {
    try {
      return runScript(this.#installedFramework(), this.#file, this.#warn);
    } catch (error) {
      return fail({ code: 'option', name: this.#file.name, message: 'cannot be read', hints: reasonsOf(error) });
    }
  }

  /** Asks the framework for what is unresolved. If it cannot tell, a required value is an error and any other a warning. */
  #complete(parts: ServiceParts, variables: ServerlessVariables): ServiceParts {
    for (const [path, value] of Object.entries(parts.required)) {
      const [missing] = unresolvedIn(value);
      if (!missing) continue;
      if (missing.resolver === 'nobody') return this.#reject(path, missing, ['nothing sets it']);
      try {
        return this.#askFramework(parts, variables);
      } catch (error) {
        return this.#reject(path, missing, reasonsOf(error));
      }
    }

    const ofFunctions = Object.values(parts.functions).map(({ environment, stagebind }) => [environment, stagebind]);
    const names = Object.values(parts.resources).map(({ Properties }) => Properties?.Name);
    const optional = unresolvedIn([parts.settings, parts.environment, ofFunctions, names]);
    const wanted = optional.find(({ resolver }) => resolver === 'framework');
    if (!wanted) return parts;
    try {
      return this.#askFramework(parts, variables);
    } catch (error) {
      const [reason] = reasonsOf(error);
      this.#warn(`${wanted.source} cannot be resolved, so it counts as set, to an unknown value: ${reason}`);
      return parts;
    }
  }

  #reject(path: string, { source }: Unresolved, reasons: string[]): never {
    const flag = FLAG_FOR_PATH[path];
    const hints = flag ? [...reasons, `pass ${flag}`] : reasons;
    return fail({
      code: 'option',
      name: path,
      message: `${source} cannot be resolved`,
      origin: this.#file.name,
      hints,
    });
  }

  #askFramework(before: ServiceParts, variables: ServerlessVariables): ServiceParts {
    const { flags } = this.#file;
    const fromAws = flags.offline && unresolvedIn(variables.at('')).find(({ mayAskAws }) => mayAskAws);
    if (fromAws)
      throw new FrameworkError(`the framework would have to ask AWS for ${fromAws.source}, and this run is offline`);
    const document = printService(this.#installedFramework(), this.#file);
    const after = serviceParts({ at: (path) => valueAt(document, path) }, flags);
    // The framework prints its default region as if the file had named it.
    return before.region === undefined ? { ...after, region: undefined } : after;
  }

  #installedFramework(): Framework {
    if (this.#framework) return this.#framework;
    throw new FrameworkError('that takes osls or serverless, and neither is installed here');
  }
}

/** To pass over such a variable would choose other credentials than a deploy does. */
function rejectUnknownCredentials(shell: [string, unknown][]): void {
  for (const [name, value] of shell) {
    if (!(value instanceof Unresolved && CHOOSES_CREDENTIALS.test(name))) continue;
    const message = 'has a $ in its value in a .env file, which only the framework can expand';
    fail({ code: 'option', name, message, hints: ['write the value out, set it in the shell, or pass --aws-profile'] });
  }
}

function serviceParts(file: { at(path: string): unknown }, flags: DeploymentFlags): ServiceParts {
  const custom = file.at('custom.stagebind');
  const settings = { ...recordOf(custom) };
  if (flags.dir !== undefined) settings.dir = flags.dir;
  if (flags.profiles) settings.profiles = flags.profiles;
  if (flags.ssmPath) settings.ssm = { ...recordOf(settings.ssm), paths: flags.ssmPath };
  // Of these, only `push` needs one, and it asks for --kms-key when only CloudFormation knows it.
  const { kmsKey: _key, decryptKeys: _keys, publisherRole: _role, ...requiredSettings } = settings;

  const region = file.at('provider.region');
  const awsProfile = file.at('provider.profile');
  const environment = file.at('provider.environment');
  // `functions` may be a list of maps, each from a file of its own.
  const functionMaps = [file.at('functions')].flat();
  const definitions = Object.entries<unknown>(Object.assign({}, ...functionMaps.map(recordOf)));
  // The value of a variable may stay unknown, but not which functions and variables there are.
  const functionStructure = [...functionMaps, ...definitions.flatMap(([, each]) => [each, Object(each).environment])];

  const required = {
    service: flags.service ?? file.at('service.name') ?? file.at('service'),
    useDotenv: file.at('useDotenv'),
    'provider.stage': flags.stage ?? file.at('provider.stage') ?? DEFAULT_STAGE,
    'provider.region': flags.offline || flags.region ? undefined : region,
    'provider.profile': flags.offline || flags.awsProfile ? undefined : awsProfile,
    'provider.environment': environment instanceof Unresolved ? environment : undefined,
    'custom.stagebind': custom instanceof Unresolved ? custom : requiredSettings,
    functions: functionStructure.filter((part) => part instanceof Unresolved),
  };
  return {
    required,
    region,
    awsProfile,
    runtime: file.at('provider.runtime'),
    timeout: file.at('provider.timeout'),
    vpc: attempt(() => file.at('provider.vpc')),
    resources: resourcesOfValues(file),
    settings,
    environment: recordOf(environment),
    functions: Object.fromEntries(definitions.map(([name, definition]) => [name, functionOf(recordOf(definition))])),
  };
}

/** `resources` may be a list of maps too. What cannot be read here is left for the framework to report. */
function resourcesOfValues(file: { at(path: string): unknown }): ServiceParts['resources'] {
  const sections = [attempt(() => file.at('resources'))].flat();
  const resources = sections.flatMap((section) => Object.entries(recordOf(recordOf(section).Resources)));
  return Object.fromEntries(
    resources.flatMap(([id, each]) => (isStackValueType(recordOf(each).Type) ? [[id, recordOf(each)]] : [])),
  );
}

function functionOf({
  image,
  runtime,
  timeout,
  vpc,
  environment,
  stagebind,
}: Record<string, unknown>): FunctionDefinition {
  return {
    image,
    timeout,
    vpc,
    runtime: typeof runtime === 'string' ? runtime : undefined,
    environment: recordOf(environment),
    stagebind: recordOf(stagebind),
  };
}

function reasonsOf(error: unknown): string[] {
  if (error instanceof FrameworkError) return error.message.split('\n').map((line) => line.trim());
  throw error;
}

function valueAt(document: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => Object(value)[key] ?? undefined, document);
}

function recordOf(value: unknown): Record<string, unknown> {
  return isPlainObject(value) ? value : {};
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}
