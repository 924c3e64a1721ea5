import { beforeEach, expect, test, vi } from 'vitest';
import { clientFor } from '../../../../lib/remote/http/choose-client.js';
import { nodeClient } from '../../../../lib/remote/http/node-client.js';
import { socketClient } from '../../../../lib/remote/http/socket-client.js';
import { hideNodeClient } from '../both-transports.js';

const [SECURE, PLAIN] = [new URL('https://localhost'), new URL('http://localhost')];
const pretendLoaded = (list) => vi.spyOn(process, 'moduleLoadList', 'get').mockReturnValue(list);

beforeEach(hideNodeClient);

test("Node's client is used only for the protocol whose module is loaded", () => {
  pretendLoaded(['NativeModule fs', 'NativeModule http']);
  expect([clientFor(SECURE), clientFor(PLAIN)]).toEqual([socketClient, nodeClient]);
});

test.each([[undefined], [['fs', 'https']]])("Node's client is used if the list of modules is %j", (list) => {
  pretendLoaded(list);
  expect(clientFor(SECURE)).toBe(nodeClient);
});

test.each(['HTTPS_PROXY', 'https_proxy', 'HTTP_PROXY', 'http_proxy'])("Node's client is used if %s is set", (name) => {
  expect(clientFor(SECURE)).toBe(socketClient);
  vi.stubEnv(name, 'http://127.0.0.1:1');
  expect(clientFor(SECURE)).toBe(nodeClient);
});
