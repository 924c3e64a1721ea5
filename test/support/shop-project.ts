import { localSsm, schemaModule } from './fixtures.js';

/** A small service for the tests of the commands. */
export const PROJECT = {
  'serverless.yml': `
service: \${self:custom.name}
provider:
  name: aws
  stage: \${opt:stage, 'dev'}
  environment:
    APP_LABEL: \${self:service}-\${sls:stage}
    APP_QUEUE: !Ref Queue
custom: \${file(./custom.yml):\${sls:stage}, file(custom.yml):any}`,
  'custom.yml': 'any: {name: shop}',
  'config/schema.ts': schemaModule(`export const app = defineConfig('app', z.object({
    host: z.string().describe('Where | <b>it</b> runs'), url: z.string(), label: z.string().optional(), maxSize: z.int().min(1).default(10),
    level: z.enum(['INFO', 'DEBUG']).optional(), nodes: z.array(z.object({ port: z.int() })), password: secret(), timeout: duration().default('1s'),
  }));`),
  'config/application.yml':
    'app:\n  host: localhost\n  url: ${app.host}:${PORT_NUMBER:80}\n  nodes: [{port: 1}, {port: 2}]\n',
  'config/application-dev.yml': 'app:\n  password: MARKER-dev\n  max-sise: 1\n',
  'config/application-prod.yml': 'app:\n  host: prod\n  nodes: [{port: 3}]\n',
};

export const withSsm = () =>
  localSsm({ parameters: { '/config/shop/prod/app/password': { value: 'MARKER-prod', type: 'SecureString' } } });
