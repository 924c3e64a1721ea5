import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { unzipSync } from 'fflate';
import { node, ROOT } from './fixtures.js';

/** Makes packages of this checkout resolvable from a project, as an install would. */
export function linkPackages(dir, ...others) {
  mkdirSync(join(dir, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(dir, 'node_modules/stagebind'));
  for (const name of ['zod', ...others]) symlinkSync(join(ROOT, 'node_modules', name), join(dir, 'node_modules', name));
  return dir;
}

/** Just enough of AWS for osls to package, and to start a deploy: no stack exists, and none can be created. */
async function emptyAccount() {
  const calls = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const action = new URLSearchParams(body).get('Action') ?? `${request.method} ${request.url}`;
    calls.push({ action, body });
    if (request.url.includes('/functions/')) {
      const Configuration = {
        State: 'Active',
        LastUpdateStatus: 'Successful',
        Layers: [{ Arn: 'deployed-layer' }],
        CodeSha256: '',
      };
      return response.end(JSON.stringify({ Configuration, ...Configuration }));
    }
    if (action === 'GetCallerIdentity') {
      return response.end(
        '<GetCallerIdentityResponse><GetCallerIdentityResult><Arn>arn:aws:iam::000000000000:root</Arn><Account>000000000000</Account></GetCallerIdentityResult></GetCallerIdentityResponse>',
      );
    }
    const message = action.startsWith('Describe')
      ? 'Stack with id test does not exist'
      : 'The test account takes no changes';
    response
      .writeHead(400)
      .end(`<ErrorResponse><Error><Code>ValidationError</Code><Message>${message}</Message></Error></ErrorResponse>`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { calls, server, endpoint: `http://127.0.0.1:${server.address().port}` };
}

export async function osls(cwd, args, env = {}) {
  const { calls, server, endpoint } = await emptyAccount();
  try {
    const bin = join(ROOT, 'node_modules/osls/bin/serverless.js');
    return { ...(await node([bin, ...args.split(' ')], { cwd, env: { ...env, AWS_ENDPOINT_URL: endpoint } })), calls };
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

export function unzip(path) {
  return Object.fromEntries(
    Object.entries(unzipSync(readFileSync(path))).map(([name, bytes]) => [name, Buffer.from(bytes).toString()]),
  );
}

export function packaged(dir) {
  const template = JSON.parse(readFileSync(join(dir, 'cloudformation-template-update-stack.json'), 'utf8'));
  const ofType = (type) => Object.entries(template.Resources).filter(([, resource]) => resource.Type === type);
  const [layerId, layer] = ofType('AWS::Lambda::LayerVersion').find(([id]) => id.startsWith('Stagebind'));
  const statements = template.Resources.IamRoleLambdaExecution?.Properties.Policies[0].PolicyDocument.Statement ?? [];
  const grants = statements
    .filter(({ Action }) => !String(Action).startsWith('logs:'))
    .map(({ Action, Resource }) => [
      String(Action),
      Resource.map((arn) => arn['Fn::Sub']?.replace(/.*AccountId}:/, '') ?? arn),
    ]);
  return {
    template,
    ofType,
    layerId,
    layer,
    grants: Object.fromEntries(grants),
    functionOf: (name) => template.Resources[`${name}LambdaFunction`].Properties,
  };
}
