import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { ROOT, run } from './fixtures.js';
import { linkPackages } from './serverless.js';

/** Copies one of the manual's examples into a folder, as if its packages were installed. */
export function installExample(name, dir) {
  cpSync(join(ROOT, 'docs/examples', name), dir, { recursive: true });
  // NodejsFunction finds the project's root by its lock file.
  writeFileSync(join(dir, 'package-lock.json'), '{}');
  return linkPackages(dir, 'aws-cdk-lib', 'constructs', 'esbuild', '.bin');
}

/** Runs a CDK app as `cdk synth` does. */
export function synth(dir, app = 'app.ts') {
  const env = { CDK_OUTDIR: 'cdk.out', PATH: join(dir, 'node_modules/.bin') + delimiter + process.env.PATH };
  return run(join(ROOT, 'node_modules/.bin/tsx'), [app], { cwd: dir, env });
}

/** A synthesized stack: its resources, and the folders of their assets. */
export function stackIn(outdir, name) {
  const path = join(outdir, `${name}.template.json`);
  const { Resources } = JSON.parse(readFileSync(path, 'utf8'));
  const all = (type, start = '') =>
    Object.entries(Resources)
      .filter(([id, { Type }]) => Type === type && id.startsWith(start))
      .map(([id, resource]) => ({ id, ...resource, ...resource.Properties }));
  const folderOf = ({ S3Key }) => join(outdir, `asset.${S3Key.replace('.zip', '')}`);
  const functionOf = (start) => all('AWS::Lambda::Function', start)[0];
  return {
    path,
    Resources,
    all,
    functionOf,
    gates: all('Custom::StagebindGate'),
    /** What Lambda would unpack into /var/task and /opt. */
    layoutOf(start) {
      const { Code, Handler, Layers } = functionOf(start);
      return { task: folderOf(Code), opt: folderOf(Resources[Layers.at(-1).Ref].Properties.Content), handler: Handler };
    },
    /** The resources that a function's role may use, by action, from the account on. */
    grantsOf(start) {
      const [role] = functionOf(start).Role['Fn::GetAtt'];
      const policies = all('AWS::IAM::Policy').filter(({ Roles }) => Roles.some(({ Ref }) => Ref === role));
      const grants = {};
      for (const { Action, Resource } of policies.flatMap(({ PolicyDocument }) => PolicyDocument.Statement)) {
        const arns = [Resource].flat().map((arn) => arn['Fn::Sub']?.replace(/.*AccountId}:/, '') ?? arn);
        grants[Action] = [...(grants[Action] ?? []), ...arns];
      }
      return grants;
    },
  };
}
