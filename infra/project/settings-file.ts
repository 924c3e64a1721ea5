import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';
import { isPlainObject } from '../../lib/formats/object.js';
import type { DeploymentFlags, ProjectFile } from './project-file.js';
import { readServerlessData } from './serverless-file.js';

export function findSettingsFile(root: string): string | undefined {
  return ['stagebind.yml', 'stagebind.yaml', 'stagebind.json'].find((name) => existsSync(join(root, name)));
}

export const isSettingsFile = (file: string): boolean => /^stagebind\b.*\.(ya?ml|json)$/.test(basename(file));

/** Reads `stagebind.yml`, which holds the settings of a project that has no serverless file. */
export function readSettingsFile(root: string, file: string, flags: DeploymentFlags): ProjectFile {
  const reject = (name: string, message: string) => fail({ code: 'option', name, message, origin: file });
  const mapOf = (value: unknown, name: string) =>
    isPlainObject(value) ? value : reject(name, 'must hold "key: value" pairs');
  const textOf = (value: unknown, name: string) =>
    value === undefined || typeof value === 'string' ? value : reject(name, 'must be text');

  const variables = new Map<string, string | undefined>();
  const expand = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(expand);
    if (isPlainObject(value))
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, expand(item)]));
    if (typeof value !== 'string') return value;
    return value.replace(/\$\{([^}]*)\}/g, (written, name: string) => {
      if (name.startsWith('env:')) return process.env[name.slice('env:'.length)] ?? reject(written, 'is not set');
      return variables.get(name) ?? reject(written, 'has no value here; write ${stage}, ${service} or ${env:NAME}');
    });
  };

  const document = mapOf(readServerlessData(root, file) ?? {}, file);
  const { service: ownService, stage: ownStage, region, awsProfile, environment = {}, ...settings } = document;
  const stage = flags.stage ?? textOf(expand(ownStage), 'stage') ?? 'dev';
  variables.set('stage', stage);
  const service = flags.service ?? textOf(expand(ownService), 'service');
  variables.set('service', service);
  return {
    name: file,
    service,
    stage,
    region: flags.region ?? textOf(expand(region), 'region'),
    awsProfile: flags.offline || flags.awsProfile ? undefined : textOf(expand(awsProfile), 'awsProfile'),
    settings: mapOf(expand(settings), file),
    settingsName: file,
    environment: mapOf(expand(environment), 'environment'),
    shell: process.env,
  };
}
