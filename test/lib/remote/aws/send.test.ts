import { once } from 'node:events';
import { createServer } from 'node:http';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { configError, localSsm } from '../../../support/fixtures.js';
import { loadersFor, numbered, TRANSPORTS } from '../both-transports.js';

// No pause between the tries.
beforeEach(() => void vi.spyOn(Math, 'random').mockReturnValue(0));

describe.each(TRANSPORTS)('the %s transport', (transport) => {
  const { loadPath } = loadersFor(transport);

  test.each(['throttle', 'error', 'reset', 'malformed'])('retries a passing fault: %s on page 2', async (kind) => {
    const ssm = await localSsm({ parameters: numbered(15) });
    ssm.inject({ kind, page: 2, times: 2 });
    expect((await loadPath()).get('list[9]')).toBe('v9');
    expect(ssm.requests).toHaveLength(4);
  });

  test.each([
    [{ kind: 'error', page: 2 }, 'InternalServerError'],
    [{ kind: 'reset' }, 'ECONNRESET'],
    [{ kind: 'malformed' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '{}' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '<html>' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '{"Parameters":[{"Name":"/p/a"}]}' }, 'MalformedResponse'],
    [{ kind: 'malformed', body: '{"Parameters":[],"NextToken":"same"}' }, 'MalformedResponse'],
    [{ kind: 'denied', type: 'UnrecognizedClientException' }, 'UnrecognizedClientException'],
  ])('a lasting fault %j names the path and the cause, and gives no partial config', async (fault, cause) => {
    const ssm = await localSsm({ parameters: numbered(15) });
    ssm.inject(fault);
    const { issues } = await configError(loadPath({}, 'list: [file]'));
    expect(issues).toMatchObject([{ code: 'unavailable', name: '/p/', message: `SSM could not be read: ${cause}` }]);
  });

  test.each([
    [408, 6],
    [307, 1],
  ])('an empty reply with the status %i is named by it, after %i tries', async (status, tries) => {
    const answer = vi.fn((_, response) => response.writeHead(status).end());
    const server = createServer(answer);
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${server.address().port}`);
    expect((await configError(loadPath())).message).toContain(`SSM could not be read: HTTP ${status}`);
    expect(answer).toHaveBeenCalledTimes(tries);
  });

  test('a signature that keeps expiring points to the clock', async () => {
    (await localSsm()).inject({ kind: 'denied', type: 'InvalidSignatureException', body: 'Signature expired: …' });
    expect((await configError(loadPath())).message).toContain("check this machine's clock");
  });

  test('a closed port is reported', async () => {
    await (await localSsm()).close();
    expect((await configError(loadPath())).message).toContain('ECONNREFUSED');
  });

  test('AccessDenied is not retried, and says what to allow', async () => {
    const ssm = await localSsm();
    ssm.inject({ kind: 'denied' });
    expect((await configError(loadPath())).message).toContain(
      'allow ssm:GetParametersByPath on arn:aws:ssm:us-east-1:<account>:parameter/p and',
    );
    expect(ssm.requests).toHaveLength(1);
  });
});
