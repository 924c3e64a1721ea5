import { describe, expect, test } from 'vitest';
import { cli } from '../../../support/cli.js';
import { folder, jsonOf, localSsm, run } from '../../../support/fixtures.js';
import { PROJECT, withSsm } from '../../../support/shop-project.js';

describe('check', () => {
  test('checks every stage, and warns of unread keys and of secrets in files', async () => {
    await withSsm();
    const { code, stdout, stderr } = await cli(folder(PROJECT), 'check');
    expect([code, stdout]).toEqual([0, 'dev: ok, 2 warnings\nprod: ok\n']);
    expect(stderr).toContain(
      'app.max-sise: no schema reads this key\n    at application-dev.yml:3:3\n    did you mean app.max-size?',
    );
    expect(stderr).toContain('app.password: is a secret, but its value sits in a file');
    expect(stderr).not.toContain('MARKER');
  });

  test('fails on a missing secret, but offline only warns of it', async () => {
    await localSsm();
    const dir = folder(PROJECT);
    const live = await cli(dir, 'check --stage prod --json');
    expect([live.code, JSON.parse(live.stdout).stages[0].issues[0].code]).toEqual([1, 'missing']);
    expect((await jsonOf(cli(dir, 'check --stage prod --offline --json'))).stages[0].warnings).toMatchObject([
      { code: 'unchecked' },
    ]);
    expect((await cli(dir, 'check --stage prod --offline --set app.max-size=0')).code).toBe(1);
  });

  test('warns when an untracked file would be deployed', async () => {
    const dir = folder({
      ...PROJECT,
      '.gitignore': 'application-me.yml',
      'config/application-me.yml': 'app.host: mine',
    });
    await run('git', ['init'], { cwd: dir });
    expect((await cli(dir, 'check --stage dev --profiles me --offline')).stderr).toContain(
      'config/application-me.yml: git ignores this file',
    );
  });
});
