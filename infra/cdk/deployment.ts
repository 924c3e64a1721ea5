import { isDeepStrictEqual } from 'node:util';
import { type Diagnostic, fail } from '../../lib/errors/config-error.js';
import { addressesOf, configDir, type Deployment } from '../deployment/deployment.js';
import { parseSettings } from '../deployment/settings.js';
import { findDeployment } from '../project/find-deployment.js';
import { findSettingsFile, readSettingsFile } from '../project/settings-file.js';

/** What the construct was given, as plain data. */
export interface Given {
  readonly root: string;
  readonly service: string | undefined;
  readonly stage: string;
  /** Absent for a stack that can go to any region. */
  readonly region: string | undefined;
  readonly settings: object;
}

/** The construct's props, laid over `stagebind.yml`. The shell's region and credentials have no say. */
export function deploymentOf({ root, stage, region, ...given }: Given): {
  deployment: Deployment;
  warnings: Diagnostic[];
} {
  const config = findSettingsFile(root);
  const read = (service?: string) =>
    config === undefined ? undefined : findDeployment(root, { config, stage, service, offline: true });
  const file = read(given.service);
  const service = given.service ?? file?.service;
  if (!service) return fail({ code: 'option', name: 'service', message: 'is not set, here or in stagebind.yml' });
  for (const [name, value] of Object.entries({ service, stage })) {
    if (!/^\w[\w.-]*$/.test(value ?? ''))
      fail({ code: 'option', name, message: 'must be set, in letters, digits, "-", "_" and "."' });
  }
  const merged = Object.entries({ ...file?.settings, ...given.settings }).filter(([, value]) => value !== null);
  const settings = parseSettings(Object.fromEntries(merged), 'StagebindConfig');
  if (settings.functions)
    fail({ code: 'option', name: 'functions', message: 'has no effect in CDK, where attach() chooses the functions' });

  const deployment = { root, service, stage, region, settings, environment: file?.environment ?? {}, consumers: [] };
  const ofCommands = file?.service ? read() : undefined;
  const warnings = ofCommands ? disagreements(deployment, ofCommands) : [];
  const regionOfFile = config && readSettingsFile(root, config, { stage, service, offline: true }).region;
  if (region && regionOfFile && region !== regionOfFile) {
    const message = `is ${region} in this stack, but commands such as push take ${regionOfFile} from stagebind.yml`;
    warnings.push({ name: 'region', message, hints: [`pass --region ${region} to them for this stack's values`] });
  }
  return { deployment, warnings };
}

/** Commands know only the file, so `push` would write, and `check` would look, somewhere else. */
function disagreements(deployment: Deployment, ofCommands: Deployment): Diagnostic[] {
  const placeOf = (each: Deployment): Record<string, unknown> => {
    const { paths, envPrefix } = addressesOf(each, {});
    const { schema, profiles } = each.settings;
    return { service: each.service, 'ssm.paths': paths, envPrefix, dir: configDir(each), schema, profiles };
  };
  const theirs = placeOf(ofCommands);
  return Object.entries(placeOf(deployment))
    .filter(([name, value]) => !isDeepStrictEqual(value, theirs[name]))
    .map(([name, value]) => ({
      name,
      message: `is ${shown(value)} here, but commands such as push take ${shown(theirs[name])} from stagebind.yml`,
      hints: ['set it in stagebind.yml alone'],
    }));
}

const shown = (value: unknown) => JSON.stringify(value) ?? 'none';
