import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** CloudFormation's side of a custom resource: it makes the events, and keeps the answers. */
export async function stackEvents({ refusals = 0 } = {}) {
  const answers = [];
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (refusals-- > 0) return response.writeHead(500).end();
    answers.push({ ...JSON.parse(body), bytes: Buffer.byteLength(body), contentType: request.headers['content-type'] });
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const event = (RequestType, ResourceProperties = {}) => ({
    RequestType,
    ResponseURL: `http://127.0.0.1:${server.address().port}/answer?signature=SIGNED`,
    StackId: 'stack',
    RequestId: 'request',
    LogicalResourceId: 'Resource',
    ResourceProperties,
    ...(RequestType !== 'Create' && { PhysicalResourceId: 'earlier' }),
  });
  return { event, answers };
}
