import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli } from '../../support/cli.js';
import { mirrorService, PATH } from '../../support/mirror-service.js';
import { mirrorSetUp } from '../mirror/fixtures.js';

export const [PORT, PASSWORD, NOTE] = ['port', 'password', 'note'].map((name) => `${PATH}app/${name}`);

/** A deployed stage with a mirror at version 1. `edit` publishes another, more quickly than `push`. */
export async function mirroredProject(options = {}) {
  const { ssm, s3, publish } = await mirrorSetUp();
  ssm.put('/stagebind/shop/prod/mirror', s3.url);
  const edit = (parameters, options) => {
    for (const [name, value] of Object.entries(parameters)) ssm.put(name, value);
    return publish(options);
  };
  await edit({ [PASSWORD]: 'MARKER-1' });
  const dir = mirrorService(options);
  const run = (args) => cli(dir, args);
  const push = (values, flags = '') => {
    writeFileSync(join(dir, 'values.json'), JSON.stringify({ app: values }));
    return run(`push values.json --yes ${flags}`.trim());
  };
  const mirrored = () => Object.fromEntries(s3.state.listings[PATH].map(({ Name, Value }) => [Name, Value]));
  return { s3, ssm, run, push, edit, mirrored };
}
