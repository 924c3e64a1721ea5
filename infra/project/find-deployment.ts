import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { consumersOf, type Deployment } from '../deployment/deployment.js';
import { parseSettings } from '../deployment/settings.js';
import { awsIdentityOf } from './aws-identity.js';
import type { DeploymentFlags, ProjectFile } from './project-file.js';
import { findServerlessFile } from './serverless-file.js';
import { readServerlessService } from './serverless-service.js';
import { Unresolved } from './serverless-variables.js';
import { findSettingsFile, isSettingsFile, readSettingsFile } from './settings-file.js';

export type { DeploymentFlags };

type Warn = (message: string) => void;

/** The deployment that a project's file and the flags describe. Its service is '' if nothing names one. */
export function findDeployment(root: string, flags: DeploymentFlags, warn: Warn = () => {}): Deployment {
  const file = readProjectFile(root, flags, warn);
  const settings = parseSettings(settingsWithFlags(file, flags), file.settingsName);
  return {
    root,
    service: flags.service ?? file.service ?? '',
    stage: file.stage,
    region: flags.region ?? file.region ?? regionOfShell(file, flags.offline ? () => {} : warn),
    identity: awsIdentityOf(file, flags.awsProfile),
    settings,
    hasAllSettings: file.functions !== undefined,
    environment: file.environment,
    consumers: file.functions ? consumersOf(file.functions, file, settings) : [],
    stackValues: file.stackValues,
  };
}

function readProjectFile(root: string, flags: DeploymentFlags, warn: Warn): ProjectFile {
  const name = flags.config === undefined ? defaultFile(root) : chosenFile(root, flags.config);
  if (name === undefined) {
    const stage = flags.stage ?? 'dev';
    return { name, stage, settings: {}, settingsName: 'flags', environment: {}, shell: process.env };
  }
  return isSettingsFile(name) ? readSettingsFile(root, name, flags) : readServerlessService(root, name, flags, warn);
}

function defaultFile(root: string): string | undefined {
  const serverless = findServerlessFile(root);
  const settings = findSettingsFile(root);
  if (!serverless || !settings) return serverless ?? settings;
  return fail({
    code: 'option',
    name: settings,
    message: `stands beside ${serverless}, and a Serverless deploy does not read it`,
    hints: ['move its settings to custom.stagebind, or choose one file with --config'],
  });
}

function chosenFile(root: string, config: string): string {
  const path = resolve(root, config);
  if (!existsSync(path)) fail({ code: 'option', name: config, message: 'does not exist' });
  if (dirname(path) !== root) fail({ code: 'option', name: config, message: 'must be in the current folder' });
  return relative(root, path);
}

function settingsWithFlags({ settings }: ProjectFile, { dir, profiles, ssmPath }: DeploymentFlags): object {
  // An ARN that only CloudFormation or AWS knows becomes an empty object, which the settings accept as they do `{ Ref }`.
  const arnOf = (key: unknown): unknown => {
    if (Array.isArray(key)) return key.map(arnOf);
    return key instanceof Unresolved ? {} : key;
  };
  return {
    ...settings,
    kmsKey: arnOf(settings.kmsKey),
    decryptKeys: arnOf(settings.decryptKeys),
    publisherRole: arnOf(settings.publisherRole),
    ...(dir !== undefined && { dir }),
    ...(profiles && { profiles }),
    ...(ssmPath && { ssm: { ...Object(settings.ssm), paths: ssmPath } }),
  };
}

function regionOfShell({ name, defaultRegion }: ProjectFile, warn: Warn): string | undefined {
  const region = process.env.AWS_REGION || defaultRegion;
  if (defaultRegion && region !== defaultRegion) {
    warn(
      `${name} sets no provider.region. This command uses ${region}, from AWS_REGION, but a deploy goes to ` +
        `${defaultRegion}. Set provider.region, or pass --region to both.`,
    );
  }
  return region;
}
