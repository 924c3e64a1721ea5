/** Beside files that the user already has, nothing can be required. */
export const schema = (hasValues: boolean): string => `import { defineConfig, duration, secret } from 'stagebind';
import * as z from 'zod';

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

export const baseFile = (service: string): string => `app:
  name: ${JSON.stringify(service)}
  greeting: Hello from \${app.name}
  timeout: 5s
`;

export const STAGE_FILES = { dev: 'app:\n  log-level: debug\n', prod: 'app:\n  log-level: warn\n' };

export const HANDLER_PATH = 'functions/config.cjs';

export const handler = (module: string): string => `// Both modules come from the layer.
const configs = require(${JSON.stringify(module)});
const { createConfigHandler } = require('stagebind/handler');

exports.handler = createConfigHandler(configs);
`;

export const serverlessFile = (service: string, dir: string | undefined): string => `service: ${JSON.stringify(service)}

provider:
  name: aws
  runtime: nodejs24.x

plugins:
  - stagebind/serverless

custom:
  stagebind:${dir ? `\n    dir: ${JSON.stringify(dir)}` : ''}
    configFunction:
      name: config

functions:
  config:
    handler: ${HANDLER_PATH.replace('.cjs', '.handler')}
`;
