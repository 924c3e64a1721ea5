/** Without `hasValues` every field is optional, because the config files that the user already has will not set them. */
export const schema = (
  hasValues: boolean,
  zod: string,
): string => `import { defineConfig, duration, secret } from 'stagebind';
import * as z from '${zod}';

// Each exported config is published in the layer under its export name.
export const app = defineConfig(
  'app',
  z.object({
    name: z.string()${hasValues ? '' : '.optional()'},
    greeting: z.string()${hasValues ? '' : '.optional()'},
    logLevel: z.enum(['debug', 'info', 'warn', 'error']).default('info'),
    timeout: duration().default('3s'),
    // Store it with \`stagebind push\`, then drop .optional().
    apiKey: secret().optional(),
  }),
);
`;

const baseFile = (service: string): string => `app:
  name: ${JSON.stringify(service)}
  greeting: Hello from \${app.name}
  timeout: 5s
`;

export const configFiles = (service: string): Record<string, string> => ({
  'application.yml': baseFile(service),
  'application-dev.yml': 'app:\n  log-level: debug\n',
  'application-prod.yml': 'app:\n  log-level: warn\n',
});

const yamlLines = (settings: Record<string, unknown>, indent = ''): string =>
  Object.entries(settings)
    .map(([key, value]) => `${indent}${key}: ${JSON.stringify(value)}\n`)
    .join('');

export const settingsFile = (settings: Record<string, unknown>): string =>
  `# Every stagebind command reads these settings.\n${yamlLines(settings)}`;

export const HOW_TO_DEPLOY = {
  cdk: `Then, in a stack:
  import { StagebindConfig } from 'stagebind/cdk';
  new StagebindConfig(this, 'Config', { stage: 'dev' }).attach(yourFunction);`,
  sam: 'Then: npx stagebind build --stage dev, and give .stagebind/dev/layer.zip to an AWS::Serverless::LayerVersion',
  other: 'Then: npx stagebind build --stage dev, which writes the layer and its IAM policy to .stagebind/dev',
};

export const HANDLER_PATH = 'functions/config.cjs';

export const handler = (module: string): string => `// Both modules come from the layer.
const configs = require(${JSON.stringify(module)});
const { createConfigHandler } = require('stagebind/handler');

exports.handler = createConfigHandler(configs);
`;

export const serverlessFile = (
  service: string,
  settings: Record<string, unknown>,
): string => `service: ${JSON.stringify(service)}

provider:
  name: aws
  runtime: nodejs24.x

plugins:
  - stagebind/serverless

custom:
  stagebind:
${yamlLines(settings, '    ')}    configFunction:
      name: config

functions:
  config:
    handler: ${HANDLER_PATH.replace('.cjs', '.handler')}
`;
