import type { SSMClientConfig } from '@aws-sdk/client-ssm';
import { fail } from '../../lib/errors/config-error.js';
import type { AwsIdentity } from '../deployment/deployment.js';
import type { ProjectFile } from './project-file.js';

interface ChosenIdentity extends AwsIdentity {
  /** `AWS_DEFAULT_PROFILE`. Unlike `profile`, the framework passes over it if there is no such profile. */
  readonly defaultProfile?: string;
}

/** Whose credentials a deploy of this stage would use: the order is the framework's. */
export function awsIdentityOf(
  { stage, awsProfile, shell }: Pick<ProjectFile, 'stage' | 'awsProfile' | 'shell'>,
  flag: string | undefined,
): ChosenIdentity {
  const profile = (name: string | undefined) => (name ? { profile: name } : undefined);
  const keys = (prefix: string) => {
    const accessKeyId = shell[`${prefix}_ACCESS_KEY_ID`];
    const secretAccessKey = shell[`${prefix}_SECRET_ACCESS_KEY`];
    if (!accessKeyId || !secretAccessKey) return undefined;
    return { credentials: { accessKeyId, secretAccessKey, sessionToken: shell[`${prefix}_SESSION_TOKEN`] } };
  };
  const forStage = `AWS_${stage.toUpperCase()}`;
  const { AWS_DEFAULT_PROFILE: defaultProfile } = shell;
  return (
    profile(flag) ??
    profile(shell[`${forStage}_PROFILE`]) ??
    keys(forStage) ??
    profile(shell.AWS_PROFILE) ??
    keys('AWS') ??
    profile(awsProfile) ??
    (defaultProfile ? { defaultProfile } : {})
  );
}

/** The settings of an SDK client for this identity. Left to itself, the SDK passes over a profile that does not work. */
export async function clientConfigOf(region: string | undefined, identity: ChosenIdentity): Promise<SSMClientConfig> {
  const { profile, credentials } = await withDefaultProfile(identity);
  if (profile === undefined) return { region, credentials };
  if (!(await profileExists(profile))) {
    const hints = ['add it to ~/.aws/config, or pass --aws-profile'];
    fail({ code: 'option', name: profile, message: 'is not an AWS profile on this machine', hints });
  }
  const { fromIni } = await import('@aws-sdk/credential-provider-ini');
  return { region, profile, credentials: fromIni({ profile }) };
}

/** The variables that give another process this identity. */
export async function awsVariablesOf(identity: ChosenIdentity): Promise<Record<string, string | undefined>> {
  const { profile, credentials } = await withDefaultProfile(identity);
  if (profile === undefined && !credentials) return {};
  return {
    AWS_PROFILE: profile,
    AWS_ACCESS_KEY_ID: credentials?.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials?.secretAccessKey,
    AWS_SESSION_TOKEN: credentials?.sessionToken,
  };
}

async function withDefaultProfile({ defaultProfile, ...identity }: ChosenIdentity): Promise<AwsIdentity> {
  return defaultProfile && (await profileExists(defaultProfile)) ? { profile: defaultProfile } : identity;
}

async function profileExists(profile: string): Promise<boolean> {
  const { loadSharedConfigFiles } = await import('@smithy/core/config');
  const { configFile, credentialsFile } = await loadSharedConfigFiles();
  return Object.hasOwn(configFile, profile) || Object.hasOwn(credentialsFile, profile);
}
