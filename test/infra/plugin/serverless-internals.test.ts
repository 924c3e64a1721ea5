// A later framework is laid out here with one private part gone. test/e2e and test/stacks run the real ones.
import { expect, test } from 'vitest';
import { DeploySteps } from '../../../infra/plugin/deploy-steps.js';
import { Host } from '../../../infra/plugin/host.js';
import { useLastingKey, writeLayerZip } from '../../../infra/plugin/layer-zip.js';
import { Roles } from '../../../infra/plugin/roles.js';
import { deployersClientConfig, uploadZip } from '../../../infra/plugin/serverless-internals.js';
import { configError, folder } from '../../support/fixtures.js';

function laterFramework() {
  const naming = {
    getLambdaLogicalId: (name) => name,
    getLambdaLayerOutputLogicalId: () => 'LayerArn',
    getLambdaLayerS3KeyOutputLogicalId: () => 'LayerKey',
  };
  const aws = { naming, getStage: () => 'dev', getRegion: () => 'us-east-1' };
  const template = {
    Resources: { Api: { Properties: { Role: 'arn' } }, Layer: { Properties: { Content: {} } } },
    Outputs: { LayerArn: { Value: { Ref: 'Layer' } } },
  };
  const service = {
    provider: { compiledCloudFormationTemplate: template },
    package: { artifactDirectoryName: 'deployments/1' },
  };
  const warned = [];
  const serverless = { serviceDir: folder(), service, pluginManager: { plugins: [] }, getProvider: () => aws };
  return { host: new Host(serverless, {}, { warning: (text) => warned.push(text) }), template, warned };
}

test("without the framework's credentials, the shell's are not tried", async () => {
  expect((await configError(deployersClientConfig(laterFramework().host))).message).toContain('which credentials');
});

test("without its uploader, the layer stays in the deployment's folder with a warning, and no other zip is skipped", async () => {
  const { host, template, warned } = laterFramework();
  writeLayerZip(host, Buffer.from('zip'));
  useLastingKey(host);
  expect(template.Resources.Layer.Properties.Content.S3Key).toBe('deployments/1/stagebind-layer.zip');
  expect(warned).toEqual([expect.stringContaining('a rollback may not find')]);
  expect((await configError(uploadZip(host, 'a.zip', 'b/a.zip'))).message).toContain('cannot upload a.zip');
});

test('if the roles were never granted to, their statements are printed', () => {
  const { host, warned } = laterFramework();
  new Roles(host, [{ name: 'Api' }], () => [{ Action: 'ssm:GetParametersByPath' }]).confirm();
  expect(warned).toEqual([expect.stringMatching(/final role of Api.*ssm:GetParametersByPath/s)]);
});

test('a deploy that never reached the gate says so', () => {
  const { host, warned } = laterFramework();
  new DeploySteps(host).confirmGate();
  expect(warned).toEqual([expect.stringContaining('was not checked against SSM')]);
});
