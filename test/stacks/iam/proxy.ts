// Stands before moto, and turns each request into the permissions that AWS would ask for.
import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { isAllowed } from './judge.js';

const REFERENCE = '/aws/reference/secretsmanager/';

class Refusal {
  constructor(code, message = '', status = 400) {
    Object.assign(this, { code, message, status });
  }
}

/** The access key of a request is the name of its role. `account.requests` and `account.denials` get a line each. */
export async function startProxy(account, moto) {
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming);
    const [, roleName, region, service] = /Credential=(.+?)\/\d+\/(.+?)\/(.+?)\//.exec(incoming.headers.authorization);
    const call = new Call(account, account.roles.get(roleName), region);
    const forward = async (owner = account.id) => {
      const headers = { ...incoming.headers, 'x-moto-account-id': owner };
      const outgoing = httpRequest(moto.endpoint + incoming.url, { method: incoming.method, headers });
      const [reply] = await once(outgoing.end(body), 'response');
      return { status: reply.statusCode, headers: reply.headers, body: await buffer(reply) };
    };
    try {
      const operation = incoming.headers['x-amz-target']?.split('.')[1];
      const reply = await (operation
        ? call[service](operation, JSON.parse(body), forward)
        : call.s3(incoming, forward));
      response.writeHead(reply.status, reply.headers).end(reply.body);
    } catch (error) {
      if (!(error instanceof Refusal)) account.faults.push(error);
      const { code = 'BrokenProxy', message, status = 400 } = error;
      const asXml = `<Error><Code>${code}</Code></Error>`;
      response.writeHead(status).end(service === 's3' ? asXml : JSON.stringify({ __type: code, message }));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

class Call {
  constructor(account, role, region) {
    Object.assign(this, { account, role, region });
  }

  async demand(request, refusal = new Refusal('AccessDeniedException', request.action)) {
    const line = `${this.role.name} ${request.action} ${request.resource}`;
    this.account.requests.push(line);
    if (await isAllowed(this.role, request)) return;
    this.account.denials.push(line);
    throw refusal;
  }

  /** AWS's own keys let any role of the account in, through their service. */
  async useKey(action, key, refusal, context = {}) {
    if (!key) return;
    const Statement = [{ Effect: 'Allow', Principal: { AWS: this.account.root }, Action: 'kms:*', Resource: '*' }];
    await this.demand(
      { action, resource: key, context, resourcePolicy: { Version: '2012-10-17', Statement } },
      refusal,
    );
  }

  async ssm(operation, { Path, Name, Names = [Path ?? Name] }, forward) {
    for (const name of Names) {
      const isArn = name.startsWith('arn:');
      if (!isArn && !/^[\w./-]+$/.test(name)) throw new Refusal('ValidationException', 'Invalid parameter name');
      const resource = isArn
        ? name
        : `arn:aws:ssm:${this.region}:${this.account.id}:parameter/${name.replace(/^\//, '')}`;
      await this.demand({ action: `ssm:${operation}`, resource });
      const passedOn = new Refusal(
        'ValidationException',
        'An error occurred while calling one AWS dependency service.',
      );
      if (name.startsWith(REFERENCE)) await this.readSecret(name.slice(REFERENCE.length), {}, passedOn);
    }
    const reply = await forward();
    const { Parameter = [], Parameters = [Parameter].flat() } = JSON.parse(reply.body);
    for (const found of Parameters) await this.useKey('kms:Decrypt', this.account.parameterKeys.get(found.Name));
    return reply;
  }

  async secretsmanager(_, { SecretId, VersionStage }, forward) {
    const secret = await this.readSecret(SecretId, VersionStage && { 'secretsmanager:VersionStage': VersionStage });
    return forward(secret?.arn.split(':')[4]);
  }

  async readSecret(id, context, refusal) {
    const secret = this.account.secrets.find(({ name, arn }) => id === name || id === arn);
    const absent = `arn:aws:secretsmanager:${this.region}:${this.account.id}:secret:${id}-absent`;
    const resource = secret?.arn ?? (id.startsWith('arn:') ? id : absent);
    await this.demand(
      { action: 'secretsmanager:GetSecretValue', resource, context, resourcePolicy: secret?.policy },
      refusal,
    );
    await this.useKey('kms:Decrypt', secret?.key, refusal);
    return secret;
  }

  async s3({ method, url }, forward) {
    const { pathname, searchParams: query } = new URL(url, 'http://s3');
    const [name, ...key] = pathname.split('/').filter(Boolean);
    const bucket = this.account.buckets.get(name);
    if (!bucket) throw new Refusal('NoSuchBucket', '', 404);
    const denied = new Refusal('AccessDenied', '', 403);
    const on = (action, resource) => this.demand({ action, resource, resourcePolicy: bucket.policy }, denied);
    if (query.has('versions')) return on('s3:ListBucketVersions', bucket.arn).then(() => forward());

    const verb = { GET: 'Get', HEAD: 'Get', PUT: 'Put', DELETE: 'Delete' }[method];
    await on(`s3:${verb}Object${query.has('versionId') ? 'Version' : ''}`, `${bucket.arn}/${key.join('/')}`);
    // With a bucket key, S3 names the bucket to KMS instead of the object.
    const useKey = (action) =>
      this.useKey(action, bucket.key, denied, { 'kms:EncryptionContext:aws:s3:arn': bucket.arn });
    if (method === 'PUT') await useKey('kms:GenerateDataKey');
    const reply = this.account.isSettling?.(method) ? { status: 404 } : await forward();
    if (reply.status === 404) {
      // Only a role that may list the bucket is told that an object is absent.
      const mayList = await isAllowed(this.role, { action: 's3:ListBucket', resource: bucket.arn });
      throw mayList ? new Refusal('NoSuchKey', '', 404) : denied;
    }
    if (method === 'GET') await useKey('kms:Decrypt');
    return reply;
  }
}
