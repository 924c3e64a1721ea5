import { expect, test, vi } from 'vitest';
import { configError } from '../../support/fixtures.js';
import { find } from './find.js';

test('stagebind.yml gives the service, the place and the settings', () => {
  vi.stubEnv('TEAM', 'blue');
  const file =
    'service: shop\nregion: eu-west-1\nenvironment: {A: "${stage}"}\nssm: {paths: ["/${env:TEAM}/${service}/${stage}"]}';
  expect(find({ 'stagebind.yml': file }, { stage: 'prod' })).toMatchObject({
    service: 'shop',
    region: 'eu-west-1',
    environment: { A: 'prod' },
    settings: { ssm: { paths: ['/blue/shop/prod'] } },
  });
});

test.each([
  [{ 'stagebind.yml': 'ssm: {paths: ["/${sls:stage}"]}' }, '${sls:stage}: has no value here'],
  [{ 'stagebind.yml': 'region: ${env:NOT_SET}' }, '${env:NOT_SET}: is not set'],
  [{ 'stagebind.yml': 'regoin: eu-west-1' }, 'regoin'],
  [{ 'stagebind.yml': '- a' }, 'must hold "key: value" pairs'],
  [{ 'stagebind.yml': 'service: a', 'serverless.yml': 'service: b' }, 'stands beside serverless.yml'],
])('%j is refused', async (files, message) => {
  expect((await configError(() => find(files))).message).toContain(message);
});
