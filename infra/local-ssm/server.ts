import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { applyFault, type Fault, Faults } from './faults.js';
import { getObjectInput, Objects, sendS3Error } from './objects.js';
import { ACCOUNT, type Input, JSON_HEADERS, REGION, ServiceError, XML_HEADERS } from './protocol.js';
import type { SecretOptions } from './secrets.js';
import { type ParameterType, pageOf, Store, type StoredParameter } from './store.js';

export interface LocalSsmOptions {
  /** Default: any free port. */
  readonly port?: number;
  /** Parameters to start with, by full name. Plain text is a String. */
  readonly parameters?: Readonly<Record<string, string | { value: string; type: ParameterType }>>;
  /** Precedes each page with an empty one, as SSM may. */
  readonly emptyPages?: boolean;
}

export interface SsmRequest {
  readonly action: string;
  readonly input: Input;
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

export interface LocalSsm {
  readonly endpoint: string;
  /** The variables that aim any AWS client at this server, with dummy credentials. */
  readonly env: Readonly<Record<string, string>>;
  readonly parameters: ReadonlyMap<string, StoredParameter>;
  /** Every request so far. */
  readonly requests: SsmRequest[];
  /** Requests that have been neither answered nor abandoned by their sender. */
  readonly pending: number;
  put(name: string, value: string, type?: ParameterType): void;
  delete(name: string): void;
  /** A Secrets Manager secret, by name or full ARN. Bytes make a binary secret. */
  putSecret(name: string, value: string | Uint8Array, options?: SecretOptions): void;
  deleteSecret(name: string): void;
  /** An S3 object, such as the mirror. It can only be read. */
  putObject(bucket: string, key: string, body: string | Uint8Array, headers?: Readonly<Record<string, string>>): void;
  deleteObject(bucket: string, key: string): void;
  inject(fault: Fault): void;
  setLatency(milliseconds: number): void;
  setQuota(requestsPerSecond: number): void;
  /** Ends all faults, the latency and the quota. */
  heal(): void;
  close(): Promise<void>;
}

/**
 * Starts a Parameter Store on loopback that speaks the real wire protocol. It also answers reads of Secrets Manager and
 * S3. It checks no signatures.
 *
 * @example
 * const ssm = await startLocalSsm({ parameters: { '/config/shop/dev/app/port': '8080' } });
 * Object.assign(process.env, ssm.env);
 */
export async function startLocalSsm({
  port = 0,
  parameters = {},
  emptyPages = false,
}: LocalSsmOptions = {}): Promise<LocalSsm> {
  const store = Object.assign(new Store(), { emptyPages });
  const faults = new Faults();
  const objects = new Objects();
  const requests: SsmRequest[] = [];
  let [latency, pending] = [0, 0];
  const put = (Name: string, Value: string, type?: ParameterType) =>
    void store.put({
      Name,
      Value,
      Type: type ?? store.parameters.get(Name)?.Type ?? 'String',
      Overwrite: true,
      Tier: 'Intelligent-Tiering',
    });
  for (const [name, seed] of Object.entries(parameters))
    typeof seed === 'string' ? put(name, seed) : put(name, seed.value, seed.type);

  const serve = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const body = await text(request);
    if (asksForCallerIdentity(body)) return sendCallerIdentity(response);
    const { action, input } = parseRequest(request, body);
    requests.push({ action, input, headers: request.headers, body });
    const fault = faults.next(action, pageOf(input));
    if (latency > 0) await sleep(latency);
    if (fault) return applyFault(fault, action, response);
    if (action === 'GetObject') return objects.get(input, response);
    const reply = JSON.stringify(store.run(action, input));
    response.writeHead(200, JSON_HEADERS).end(reply);
  };
  const server = createServer((request, response) => {
    pending++;
    response.once('close', () => pending--);
    serve(request, response).catch((error) => sendError(error, request, response));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');

  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return {
    endpoint,
    env: {
      AWS_ENDPOINT_URL: endpoint,
      // These would win over the line above, if the shell had them.
      AWS_ENDPOINT_URL_SSM: endpoint,
      AWS_ENDPOINT_URL_SECRETS_MANAGER: endpoint,
      AWS_REGION: REGION,
      AWS_ACCESS_KEY_ID: 'local',
      AWS_SECRET_ACCESS_KEY: 'local-secret-key',
      AWS_EC2_METADATA_DISABLED: 'true',
    },
    parameters: store.parameters,
    requests,
    get pending() {
      return pending;
    },
    put,
    delete: (name) => void store.parameters.delete(name),
    putSecret: (...secret) => store.secrets.put(...secret),
    deleteSecret: (name) => store.secrets.delete(name),
    putObject: (...object) => objects.put(...object),
    deleteObject: (bucket, key) => objects.delete(bucket, key),
    inject: (fault) => faults.add(fault),
    setLatency(milliseconds) {
      latency = milliseconds;
    },
    setQuota(requestsPerSecond) {
      faults.quota = requestsPerSecond;
    },
    heal() {
      latency = 0;
      faults.clear();
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

function parseRequest({ method, url = '/', headers }: IncomingMessage, body: string): { action: string; input: Input } {
  if (method === 'GET') return { action: 'GetObject', input: getObjectInput(url, headers) };
  return {
    action: String(headers['x-amz-target']).replace(/^(AmazonSSM|secretsmanager)\./, ''),
    input: parseInput(body),
  };
}

function sendError(thrown: Error, request: IncomingMessage, response: ServerResponse): void {
  const error = thrown instanceof ServiceError ? thrown : new ServiceError('InternalServerError', thrown.message, 500);
  if (request.method === 'GET') sendS3Error(error, response);
  else {
    const body = JSON.stringify({ __type: error.type, message: error.message || undefined });
    response.writeHead(error.status, JSON_HEADERS).end(body);
  }
}

function parseInput(body: string): Input {
  try {
    return Object(JSON.parse(body));
  } catch {
    throw new ServiceError('SerializationException', 'The body is not JSON');
  }
}

/** The command line asks STS which account it is in. */
export function asksForCallerIdentity(body: string): boolean {
  return /(^|&)Action=GetCallerIdentity(&|$)/.test(body) && !body.startsWith('{');
}

export function sendCallerIdentity(response: ServerResponse): void {
  const identity = `<Account>${ACCOUNT}</Account><Arn>arn:aws:iam::${ACCOUNT}:user/local</Arn><UserId>local</UserId>`;
  const result = `<GetCallerIdentityResult>${identity}</GetCallerIdentityResult>`;
  response.writeHead(200, XML_HEADERS).end(`<GetCallerIdentityResponse>${result}</GetCallerIdentityResponse>`);
}
