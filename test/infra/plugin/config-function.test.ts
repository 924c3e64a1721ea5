import { expect, test } from 'vitest';
import { refusePublicConfig } from '../../../infra/plugin/config-function.js';

const provider = { alb: { authorizers: { users: {}, anyone: { onUnauthenticatedRequest: 'allow' } } } };
const check = (functions) => () =>
  refusePublicConfig({
    functions,
    serverless: { service: { provider } },
    deployment: { settings: { configFunction: { name: 'config' } } },
  });

test.each([
  { httpApi: '*' },
  { httpApi: { path: '/', method: 'get' } },
  { http: 'GET config' },
  { http: { path: '/', method: 'get', private: true } },
  { http: { path: '/', method: 'get', authorizer: { type: 'NONE' } } },
  { alb: { priority: 1, authorizer: [] } },
  { alb: { priority: 1, authorizer: 'anyone' } },
  { websocket: '$default' },
])('%j would make the config public', (event) => {
  expect(check({ config: { events: [{ schedule: 'rate(1 hour)' }, event] } })).toThrow(/functions.config.events\[1]/);
});

test.each([
  { httpApi: { path: '/', method: 'get', authorizer: { type: 'aws_iam' } } },
  { httpApi: { path: '/', method: 'get', authorizer: { name: 'users' } } },
  { http: { path: '/', method: 'get', authorizer: 'aws_iam' } },
  { alb: { priority: 1, authorizer: ['users'] } },
  { sns: 'topic' },
])('%j would not', (event) => {
  expect(check({ config: { events: [event] }, other: { events: [{ httpApi: '*' }] } })).not.toThrow();
});

test('a function that shares the handler, or that may reveal, is held to the same', () => {
  const config = { handler: 'config.run' };
  expect(check({ config, twin: { handler: './config.run', url: true } })).toThrow('functions.twin.url');
  expect(check({ config, own: { environment: { STAGEBIND_ALLOW_REVEAL: true }, url: true } })).toThrow(
    'functions.own.url',
  );
});
