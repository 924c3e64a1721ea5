import { fail } from '../../lib/errors/config-error.js';
import { isPlainObject } from '../../lib/formats/object.js';
import type { DeploymentFlags } from './flags.js';
import { exportedBy, type Framework, FrameworkError, findFramework, resolvedBy } from './framework.js';
import type { ProjectFile } from './project-file.js';
import { dotenvVariables } from './serverless-dotenv.js';
import { isScript, readServerlessData } from './serverless-file.js';
import { type ServiceParts, serviceParts } from './serverless-parts.js';
import { DEFAULT_REGION, ServerlessVariables, Unresolved, unresolvedIn } from './serverless-variables.js';

/**
 * Reads a serverless file as the framework does. The framework itself is asked only for what cannot be worked out
 * here, because it resolves every variable of the file, and so needs AWS for any `${ssm:…}` in it.
 */
export function readServerlessService(
  root: string,
  file: string,
  flags: DeploymentFlags,
  warn: (message: string) => void,
): ProjectFile {
  return new ServiceReader(root, file, flags, warn).read();
}

class ServiceReader {
  readonly #root: string;
  readonly #file: string;
  readonly #flags: DeploymentFlags;
  readonly #warn: (message: string) => void;
  readonly #framework: Framework | undefined;

  constructor(root: string, file: string, flags: DeploymentFlags, warn: (message: string) => void) {
    this.#root = root;
    this.#file = file;
    this.#flags = flags;
    this.#warn = warn;
    this.#framework = findFramework(root);
  }

  read(): ProjectFile {
    const document = isScript(this.#file) ? this.#runScript() : readServerlessData(this.#root, this.#file);
    if (!isPlainObject(document)) fail({ code: 'syntax', name: this.#file, message: 'does not describe a service' });

    // The stage chooses the .env file, so it is found without one.
    const beforeDotenv = this.#variables(document, process.env);
    const stage = String(beforeDotenv.stage());
    const dotenv = dotenvVariables(this.#root, stage, beforeDotenv.at('useDotenv'), this.#framework);
    const variables = this.#variables(document, { ...dotenv, ...process.env });

    const parts = this.#complete(serviceParts(variables, this.#flags), variables);
    const plainDotenv = Object.entries(dotenv).filter(([, value]) => typeof value === 'string');
    return {
      name: this.#file,
      service: textOf(parts.required.service),
      stage: String(parts.required['provider.stage']),
      region: textOf(parts.region),
      defaultRegion: parts.region instanceof Unresolved ? undefined : DEFAULT_REGION,
      awsProfile: textOf(parts.awsProfile),
      runtime: textOf(parts.runtime),
      settings: parts.settings,
      settingsName: 'custom.stagebind',
      environment: parts.environment,
      functions: parts.functions,
      shell: { ...Object.fromEntries(plainDotenv), ...process.env } as ProjectFile['shell'],
    };
  }

  #variables(document: unknown, env: Record<string, string | Unresolved | undefined>): ServerlessVariables {
    const { stage, region, awsProfile, config, param = {} } = this.#flags;
    return new ServerlessVariables(document, {
      options: { stage, region, config, 'aws-profile': awsProfile },
      params: param,
      env,
      readFile: (path) => readServerlessData(this.#root, path),
    });
  }

  #runScript(): unknown {
    try {
      const framework = this.#installedFramework();
      const place = [this.#root, this.#file, this.#flags] as const;
      return exportedBy(framework, ...place) ?? resolvedBy(framework, ...place);
    } catch (error) {
      return fail({ code: 'option', name: this.#file, message: 'cannot be read', hints: this.#reasons(error) });
    }
  }

  /** Fills in from the framework what is unresolved. A setting that stays so is an error. */
  #complete(parts: ServiceParts, variables: ServerlessVariables): ServiceParts {
    const [name, missing] =
      Object.entries(parts.required).flatMap(([path, value]) =>
        unresolvedIn(value).map((unresolved) => [path, unresolved] as const),
      )[0] ?? [];
    const wanted = unresolvedIn([parts.settings, parts.environment, parts.functions]).find(
      ({ resolver }) => resolver === 'framework',
    );
    if (!missing && !wanted) return parts;
    try {
      if (missing?.resolver === 'nobody') throw new FrameworkError('nothing sets it');
      return this.#askFramework(parts, variables);
    } catch (error) {
      const reasons = this.#reasons(error);
      if (name === undefined || !missing) {
        this.#warn(`${wanted?.source} cannot be resolved, so it counts as set, to an unknown value: ${reasons[0]}`);
        return parts;
      }
      const flag = FLAGS[name];
      const hints = flag ? [...reasons, `pass ${flag}`] : reasons;
      return fail({ code: 'option', name, message: `${missing.source} cannot be resolved`, origin: this.#file, hints });
    }
  }

  #askFramework(before: ServiceParts, variables: ServerlessVariables): ServiceParts {
    const fromAws = unresolvedIn(variables.at('')).find(({ resolver }) => resolver === 'aws');
    if (this.#flags.offline && fromAws)
      throw new FrameworkError(`the framework would have to ask AWS for ${fromAws.source}, and this run is offline`);
    const document = resolvedBy(this.#installedFramework(), this.#root, this.#file, this.#flags);
    const after = serviceParts({ at: (path) => valueAt(document, path) }, this.#flags);
    // The framework prints its default region as if the file had named it.
    return before.region === undefined ? { ...after, region: undefined } : after;
  }

  #installedFramework(): Framework {
    if (this.#framework) return this.#framework;
    throw new FrameworkError('that takes osls or serverless, and neither is installed here');
  }

  #reasons(error: unknown): string[] {
    if (error instanceof FrameworkError) return error.message.split('\n').map((line) => line.trim());
    throw error;
  }
}

const FLAGS: Readonly<Record<string, string>> = {
  service: '--service',
  'provider.stage': '--stage',
  'provider.region': '--region',
  'provider.profile': '--aws-profile',
};

function valueAt(document: unknown, path: string): unknown {
  return path.split('.').reduce((value, key) => Object(value)[key] ?? undefined, document);
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
}
