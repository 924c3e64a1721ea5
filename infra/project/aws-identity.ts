import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { SSMClientConfig } from '@aws-sdk/client-ssm';
import { fail } from '../../lib/errors/config-error.js';
import type { AwsIdentity } from '../deployment/deployment.js';
import type { ProjectFile } from './project-file.js';

/** Whose credentials a deploy of this stage would use: the order is the framework's. */
export function awsIdentityOf(
  { stage, awsProfile, shell }: Pick<ProjectFile, 'stage' | 'awsProfile' | 'shell'>,
  flag: string | undefined,
): AwsIdentity {
  const profile = (name: string | undefined) => (name ? { profile: name } : undefined);
  const keys = (prefix: string) => {
    const accessKeyId = shell[`${prefix}_ACCESS_KEY_ID`];
    const secretAccessKey = shell[`${prefix}_SECRET_ACCESS_KEY`];
    if (!accessKeyId || !secretAccessKey) return undefined;
    return { credentials: { accessKeyId, secretAccessKey, sessionToken: shell[`${prefix}_SESSION_TOKEN`] } };
  };
  const forStage = `AWS_${stage.toUpperCase()}`;
  const { AWS_DEFAULT_PROFILE: lastResort } = shell;
  return (
    profile(flag) ??
    profile(shell[`${forStage}_PROFILE`]) ??
    keys(forStage) ??
    profile(shell.AWS_PROFILE) ??
    keys('AWS') ??
    profile(awsProfile) ??
    profile(lastResort && profileExists(lastResort) ? lastResort : undefined) ??
    {}
  );
}

/** The settings of an SDK client for this identity. Left to itself, the SDK passes over a profile that does not work. */
export async function clientConfigOf(region: string | undefined, identity: AwsIdentity): Promise<SSMClientConfig> {
  const { profile, credentials } = identity;
  if (profile === undefined) return { region, credentials };
  if (!profileExists(profile)) {
    const hints = ['add it to ~/.aws/config, or pass --aws-profile'];
    fail({ code: 'option', name: profile, message: 'is not an AWS profile on this machine', hints });
  }
  const { fromIni } = await import('@aws-sdk/credential-provider-ini');
  return { region, profile, credentials: fromIni({ profile }) };
}

function profileExists(profile: string): boolean {
  const { AWS_SHARED_CREDENTIALS_FILE = '~/.aws/credentials', AWS_CONFIG_FILE = '~/.aws/config' } = process.env;
  return [AWS_SHARED_CREDENTIALS_FILE, AWS_CONFIG_FILE]
    .map((path) => (path.startsWith('~/') ? join(homedir(), path.slice(2)) : path))
    .filter(existsSync)
    .flatMap((path) => [...readFileSync(path, 'utf8').matchAll(/^\s*\[\s*(?:profile\s+)?["']?(.*?)["']?\s*\]/gm)])
    .some(([, name]) => name === profile);
}

/** The variables that give another process this identity. */
export function identityVariables({ profile, credentials }: AwsIdentity): Record<string, string | undefined> {
  if (profile === undefined && !credentials) return {};
  return {
    AWS_PROFILE: profile,
    AWS_ACCESS_KEY_ID: credentials?.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials?.secretAccessKey,
    AWS_SESSION_TOKEN: credentials?.sessionToken,
  };
}
