import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';

const KEY = 'parameters.json';

/**
 * One versioned S3 object on loopback, with this process aimed at it. It is quick and can be made to fail;
 * test/stacks runs the same code against moto. `before(request)` may wait, or return a fault: { status, code }.
 */
export async function localBucket() {
  let count = 0;
  const bucket = {
    url: `s3://mirror/${KEY}`,
    /** Newest first. */
    versions: [],
    requests: [],
    /** The text of the hold beside the object. */
    hold: undefined,
    encryption: 'aws:kms',
    before: (_request) => undefined,
    kmsKey: 'first-key',
    put: (body, headers = {}) => bucket.versions.unshift({ id: `v${++count}`, etag: `"etag${count}"`, body, headers }),
    /** As `aws s3 rm` does. */
    hide: () => bucket.versions.unshift({ id: `v${++count}` }),
    get state() {
      return JSON.parse(bucket.versions[0].body);
    },
  };

  function answerForHold({ method, body }) {
    if (method === 'PUT') bucket.hold = body;
    // A role without s3:ListBucket is not told that an object is absent.
    return bucket.hold ? { body: method === 'GET' ? bucket.hold : '' } : { status: 403, code: 'AccessDenied' };
  }

  function answer({ method, url, query, headers, body }) {
    if (url.includes(`/${KEY}.hold`)) return answerForHold({ method, body });
    const latest = bucket.versions[0]?.etag ? bucket.versions[0] : undefined;
    const id = query.get('versionId');
    if (query.has('versions')) return { body: listing(bucket.versions) };
    if (method === 'DELETE') {
      bucket.versions = bucket.versions.filter((version) => version.id !== id);
      return { status: 204 };
    }
    if (method === 'PUT') {
      if (headers['if-match'] && !latest) return { status: 404, code: 'NoSuchKey' };
      const holds = headers['if-match'] ? headers['if-match'] === latest.etag : !(headers['if-none-match'] && latest);
      if (!holds) return { status: 412, code: 'PreconditionFailed' };
      const { 'x-amz-meta-version': number } = headers;
      bucket.put(body, { 'x-amz-meta-version': number, 'x-amz-server-side-encryption-aws-kms-key-id': bucket.kmsKey });
      return { headers: { 'x-amz-server-side-encryption': bucket.encryption } };
    }
    const version = id ? bucket.versions.find((each) => each.id === id) : latest;
    if (!version) return { status: 404, code: id ? 'NoSuchVersion' : 'NoSuchKey' };
    if (headers['if-none-match'] === version.etag) return { status: 304 };
    return { headers: { ...version.headers, etag: version.etag, 'x-amz-version-id': version.id }, body: version.body };
  }

  const server = createServer(async (incoming, response) => {
    const { method, headers, url } = incoming;
    const request = { method, headers, url, query: new URL(url, 'http://s3').searchParams, body: await text(incoming) };
    bucket.requests.push(request);
    const { status = 200, code, ...reply } = (await bucket.before(request)) ?? answer(request);
    request.status = status;
    response.writeHead(status, reply.headers).end(code ? `<Error><Code>${code}</Code></Error>` : reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  vi.stubEnv('AWS_ENDPOINT_URL_S3', `http://127.0.0.1:${server.address().port}`);
  return bucket;
}

function listing(versions) {
  const entries = versions.map(({ id, etag }) => {
    const fields = `<Key>${KEY}</Key><VersionId>${id}</VersionId>`;
    return etag ? `<Version>${fields}<ETag>${etag}</ETag></Version>` : `<DeleteMarker>${fields}</DeleteMarker>`;
  });
  return `<ListVersionsResult><IsTruncated>false</IsTruncated>${entries.join('')}</ListVersionsResult>`;
}
