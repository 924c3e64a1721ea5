import { expect, test } from 'vitest';
import { configError, load } from '../../support/fixtures.js';

test.each([
  [{ profile: ['a'] }, 'did you mean profiles?'],
  [{ profiles: 'a' }, 'must be a list of texts'],
  [{ profiles: ['../a'] }, 'is not a profile name'],
  [{ dir: 'no-such-folder' }, 'does not exist'],
  [{ ssm: { paths: ['config'] } }, 'is not an SSM path'],
  [{ timeout: 'soon' }, 'is not a duration'],
  [{ env: { STAGEBIND_APPLICATION_JSON: '{a' } }, 'variable STAGEBIND_APPLICATION_JSON: not valid JSON'],
])('the options %j are refused', async (options, message) => {
  expect((await configError(load({}, options))).message).toContain(message);
});
