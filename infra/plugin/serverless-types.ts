import type { DeclaredVariables, FunctionDefinition } from '../deployment/deployment.js';

export interface ServerlessFunction extends FunctionDefinition {
  environment?: DeclaredVariables;
  layers?: unknown[];
  url?: boolean | { authorizer?: string };
}

interface Resource {
  Type: string;
  Properties: Record<string, unknown>;
}

/** The parts of Serverless that the plugin uses. */
export interface Serverless {
  serviceDir: string;
  service: {
    service: string;
    custom?: { stagebind?: unknown };
    functions?: Record<string, ServerlessFunction>;
    layers?: Record<string, unknown>;
    package: { patterns?: string[] };
    provider: {
      runtime?: string;
      environment?: DeclaredVariables;
      layers?: unknown[];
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
  getProvider(name: 'aws'): AwsProvider;
}

export interface AwsProvider {
  getStage(): string;
  getRegion(): string;
  getCustomExecutionRole(definition: ServerlessFunction): unknown;
  /** osls 4. */
  getAwsSdkV3Config?(): Promise<object>;
  naming: {
    getRoleLogicalId(): string;
    getLambdaLayerLogicalId(name: string): string;
    getLambdaLayerOutputLogicalId(name: string): string;
  };
}

export interface PluginUtils {
  log: { notice(message: string): void; warning(message: string): void };
}
