import { fail } from '../../lib/errors/config-error.js';
import { isPlainObject } from '../../lib/formats/object.js';
import { consumersOf, type Deployment, type FunctionDefinition } from '../deployment/deployment.js';
import { parseSettings } from '../deployment/settings.js';
import { findServerlessFile, readServerlessData } from './serverless-file.js';
import { ServerlessVariables, Unresolved } from './serverless-variables.js';

export interface DeploymentFlags {
  readonly stage?: string | undefined;
  readonly dir?: string | undefined;
  readonly service?: string | undefined;
  readonly region?: string | undefined;
  readonly profiles?: readonly string[] | undefined;
}

/** The service in a folder, from its serverless.yml if it has one. Flags win. The name is '' if nothing gives one. */
export function findDeployment(root: string, flags: DeploymentFlags): Deployment {
  const file = findServerlessFile(root);
  const read = (name: string) => readServerlessData(root, name);
  const variables = new ServerlessVariables(file ? read(file) : {}, flags, read);
  const known = <T>(value: T, name: string, remedy: string): T => {
    const unresolved = firstUnresolved(value);
    if (!unresolved) return value;
    return fail({
      code: 'option',
      name,
      message: `${unresolved.source} cannot be resolved without Serverless`,
      origin: file,
      hints: [remedy],
    });
  };
  const recordAt = (path: string) => asRecord(variables.at(path));
  const textAt = (path: string) => [variables.at(path)].find((value) => typeof value === 'string');

  // All of `custom` may come from a script, and need not hold any setting of ours.
  const custom = recordAt('custom').stagebind;
  if (custom instanceof Unresolved) known(custom, 'custom.stagebind', 'write it in serverless.yml itself');
  const { kmsKey, ...given } = asRecord(custom);
  const settings = parseSettings({
    ...known(
      { ...given, dir: flags.dir ?? given.dir },
      'custom.stagebind',
      'write the value out, or use self:, opt:, env:, param: or file()',
    ),
    kmsKey: kmsKey instanceof Unresolved ? {} : kmsKey,
    ...(flags.profiles && { profiles: flags.profiles }),
  });
  const functions = variables.at('functions');
  const environment = recordAt('provider.environment');
  const provider = { runtime: textAt('provider.runtime'), environment };
  const region = variables.region();
  return {
    root,
    service: String(
      flags.service ??
        known(variables.at('service.name') ?? variables.at('service'), 'service', 'pass --service') ??
        '',
    ),
    stage: String(known(variables.stage(), 'provider.stage', 'pass --stage')),
    region:
      flags.region ??
      textAt('provider.region') ??
      process.env.AWS_REGION ??
      (file && typeof region === 'string' ? region : undefined),
    awsProfile: textAt('provider.profile'),
    settings,
    environment,
    consumers:
      isPlainObject(functions) && !Object.values(functions).some((each) => each instanceof Unresolved)
        ? consumersOf(functions as Record<string, FunctionDefinition>, provider, settings)
        : [],
  };
}

function asRecord(value: unknown): Record<string, unknown> {
  return isPlainObject(value) ? value : {};
}

function firstUnresolved(value: unknown): Unresolved | undefined {
  if (value instanceof Unresolved) return value;
  return typeof value === 'object' && value !== null
    ? Object.values(value).map(firstUnresolved).find(Boolean)
    : undefined;
}
