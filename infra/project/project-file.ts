import type { DeclaredVariables, FunctionDefinition } from '../deployment/deployment.js';
import type { StackValue } from '../deployment/stack-values.js';

/** The flags that say which deployment is meant. Each wins over the project's file. */
export interface DeploymentFlags {
  readonly config?: string | undefined;
  readonly stage?: string | undefined;
  readonly dir?: string | undefined;
  readonly service?: string | undefined;
  readonly region?: string | undefined;
  readonly awsProfile?: string | undefined;
  readonly param?: Readonly<Record<string, string>> | undefined;
  readonly ssmPath?: readonly string[] | undefined;
  readonly profiles?: readonly string[] | undefined;
  readonly offline?: boolean | undefined;
}

/** What a project's file says of one stage, before the flags are applied. */
export interface ProjectFile {
  /** The file's name, if the project has one. */
  readonly name: string | undefined;
  readonly service?: string | undefined;
  readonly stage: string;
  readonly region?: string | undefined;
  /** Where its tool deploys when the file names no region. */
  readonly defaultRegion?: string | undefined;
  readonly awsProfile?: string | undefined;
  readonly runtime?: string | undefined;
  readonly timeout?: unknown;
  readonly vpc?: unknown;
  readonly stackValues?: readonly StackValue[];
  readonly settings: Readonly<Record<string, unknown>>;
  /** What messages call the settings' place in the file. */
  readonly settingsName: string;
  readonly environment: DeclaredVariables;
  /** Absent where another tool defines them. */
  readonly functions?: Readonly<Record<string, FunctionDefinition | null>>;
  /** The variables that its tool runs with: the shell's, and those of the .env files that it loads. */
  readonly shell: Readonly<Record<string, string | undefined>>;
}
