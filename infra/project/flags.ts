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
