import { expect, test, vi } from 'vitest';
import { configError } from '../../support/fixtures.js';
import { find } from './find.js';

test('--config chooses the file, which must exist', async () => {
  const files = { 'serverless.yml': 'service: one', 'other.yml': 'service: two' };
  expect(find(files, { config: './other.yml' }).service).toBe('two');
  expect((await configError(() => find(files, { config: 'nope.yml' }))).message).toContain('does not exist');
});

test('without provider.region it follows AWS_REGION, and warns that a deploy does not', () => {
  expect(find('service: shop').warnings).toEqual([]);
  vi.stubEnv('AWS_REGION', 'eu-west-1');
  expect(find('service: shop')).toMatchObject({
    region: 'eu-west-1',
    warnings: [expect.stringMatching(/uses eu-west-1.*deploy goes to us-east-1/)],
  });
  expect(find('service: shop', { region: 'eu-west-1' }).warnings).toEqual([]);
  expect(find('service: shop\nprovider: {region: us-east-1}')).toMatchObject({ region: 'us-east-1', warnings: [] });
});
