import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { init } from './run-init.js';

test.each([
  { 'cdk.json': '{}' },
  { 'template.yaml': 'Transform: AWS::Serverless-2016-10-31' },
  { 'samconfig.toml': '' },
  { 'terraform/main.tf': '' },
  { 'infra/cdk.json': '{}' },
  { Dockerfile: '' },
])('a project with %j gets stagebind.yml, and nothing of Serverless', async (files) => {
  const { dir, read } = await init(files, '--service shop');
  expect(read('stagebind.yml')).toContain('service: "shop"\n');
  expect(['serverless.yml', 'functions'].filter((name) => existsSync(join(dir, name)))).toEqual([]);
  expect(read('.gitignore')).not.toContain('.serverless');
});

test('a made-up name for the service is pointed out', async () => {
  const { todo } = await init({ 'package.json': '{"name": "1"}' });
  expect(todo).toEqual([expect.stringContaining('named "service" for now')]);
});

test("SAM's region is copied, unless it has several", async () => {
  const toml = '[default.deploy.parameters]\nregion = "eu-north-1"\n';
  expect((await init({ 'samconfig.toml': toml })).read('stagebind.yml')).toContain('region: "eu-north-1"');
  const { read, todo } = await init({ 'samconfig.toml': `${toml}[prod.deploy.parameters]\nregion = "us-east-1"` });
  expect(read('stagebind.yml')).not.toContain('region');
  expect(todo).toEqual([expect.stringContaining('eu-north-1 and us-east-1')]);
});
