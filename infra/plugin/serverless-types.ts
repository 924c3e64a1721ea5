import type { DeclaredVariables, FunctionDefinition } from '../deployment/deployment.js';

interface Packaging {
  patterns?: string[];
  artifact?: string;
}

export interface ServerlessFunction extends FunctionDefinition {
  environment?: DeclaredVariables;
  layers?: unknown[];
  url?: boolean | { authorizer?: string };
  events?: Record<string, unknown>[];
  package?: Packaging;
}

export interface Resource {
  Type: string;
  Properties: Record<string, unknown>;
  DependsOn?: string | string[];
  Condition?: string;
  UpdateReplacePolicy?: string;
}

interface OfflineSettings {
  useDocker?: boolean;
  useInProcess?: boolean;
  localLayers?: Record<string, string>;
}

export interface CliOptions extends OfflineSettings {
  function?: string;
  /** Each `--env NAME=value` of `invoke local`. */
  env?: string | string[];
  'aws-profile'?: string;
}

/** The parts of Serverless that the plugin uses. */
export interface Serverless {
  serviceDir: string;
  service: {
    service: string;
    custom?: { stagebind?: unknown; webpack?: unknown; 'serverless-offline'?: OfflineSettings };
    plugins?: string[] | { modules?: string[] };
    /** Serverless 4. */
    build?: unknown;
    functions?: Record<string, ServerlessFunction>;
    resources?: { Resources?: Record<string, Resource> };
    layers?: Record<string, { package?: Packaging }>;
    package: Packaging & { artifactDirectoryName?: string };
    provider: {
      runtime?: string;
      timeout?: unknown;
      vpc?: unknown;
      profile?: string;
      alb?: { authorizers?: Record<string, { onUnauthenticatedRequest?: string; allowUnauthenticated?: boolean }> };
      environment?: DeclaredVariables;
      layers?: unknown[];
      tags?: object;
      logRetentionInDays?: number;
      iam?: { role?: { permissionsBoundary?: unknown; path?: string; tags?: object } };
      rolePermissionsBoundary?: unknown;
      compiledCloudFormationTemplate: {
        Resources: Record<string, Resource>;
        Outputs: Record<string, { Value: unknown }>;
      };
    };
  };
  classes: { Error: new (message: string, code?: string) => Error };
  configSchemaHandler: {
    defineCustomProperties(schema: object): void;
    defineFunctionProperties(provider: string, schema: object): void;
  };
  pluginManager: { plugins: unknown[]; spawn(command: string): Promise<void> };
  getProvider(name: 'aws'): AwsProvider;
}

export interface AwsProvider {
  getStage(): string;
  getRegion(): string;
  /** A function's runtime, or else the provider's, or else the framework's default. */
  getRuntime(own: string | undefined): string;
  naming: {
    getLambdaLogicalId(name: string): string;
    getLambdaLayerLogicalId(name: string): string;
    getLambdaLayerOutputLogicalId(name: string): string;
    getLambdaLayerS3KeyOutputLogicalId(name: string): string;
  };
}

export interface PluginUtils {
  log: Record<'notice' | 'warning' | 'error', (message: string) => void>;
}
