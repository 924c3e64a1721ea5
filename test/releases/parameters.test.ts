import { describe, expect, test } from 'vitest';
import { localSsm, writeFiles } from '../support/fixtures.js';
import { CONFIG, PATH, serviceOn, VALUES } from './project.js';
import { CURRENT, RELEASES, SINCE_0_2 } from './versions.js';

const now = serviceOn(CURRENT);
const FORMS = [
  ['single parameters', []],
  ['packed documents', ['--packed']],
];
const locksIn = (ssm) => [...ssm.parameters.keys()].filter((name) => name.includes('/_packed/lock-'));

/** The lock and the first value are written, and all later writes meet `kind`. */
const afterFirstValue = (kind) => ({ kind, action: 'PutParameter', after: 2 });

describe.each(RELEASES)('release $name', (release) => {
  const then = serviceOn(release);

  test.each(FORMS)('its files and its %s open whole, and can be edited', async (_, flags) => {
    await localSsm();
    await then.push(VALUES, ...flags);
    expect([await then.config(), await now.config()]).toEqual([CONFIG, CONFIG]);

    const pulled = await now.json('pull --reveal');
    expect(pulled).toEqual(await then.json('pull --reveal'));
    writeFiles(now.dir, { 'pulled.json': JSON.stringify(pulled) });
    expect((await now.json('push pulled.json --prune --dry-run')).changes).toEqual([]);

    const partners = VALUES.partners.toReversed();
    await now.push({ maxSize: 21, partners: partners.map(({ url }) => ({ url })) });
    const edited = { ...CONFIG, maxSize: 21, partners };
    expect([await then.config(), await now.config()]).toEqual([edited, edited]);
  });

  test.each(FORMS)('its layer reads the %s that this checkout stores', async (_, flags) => {
    await localSsm();
    await now.push(VALUES, ...flags);
    expect(await then.config()).toEqual(CONFIG);
    const large = 'z'.repeat(6000);
    await now.push({ hosts: [], notes: '{"Greeting":"hello"}', password: large }, '--advanced', ...flags);
    const notes = { ...CONFIG.notes, Greeting: 'hello' };
    expect(await then.config()).toEqual({ ...CONFIG, hosts: [], notes, password: large });
  });

  test.each(FORMS)('its layer reads the %s that set, copy, unset and rollback leave', async (_, flags) => {
    await localSsm();
    await now.push({ ...VALUES, owner: CONFIG.owner }, '--stage', 'other', ...flags);
    const commands = ['copy --from other', 'set app.max-size=21 app.hosts[1]=z app.notes.a=b', 'unset app.notes.a'];
    for (const command of [...commands, 'rollback --only app.max-size']) await now.json(`${command} --yes`);
    expect(await then.config()).toEqual({ ...CONFIG, hosts: CONFIG.hosts.with(1, 'z') });
  });

  test('its layer reads the lock and the interim list that a stopped push leaves', async () => {
    const ssm = await now.ssmWithValues();
    const partners = VALUES.partners.toReversed();
    ssm.inject({ ...afterFirstValue('denied'), times: 1 });
    expect((await now.tryPush({ partners })).code).toBe(1);
    expect([locksIn(ssm).length, ssm.parameters.has(`${PATH}app/partners`)]).toEqual([1, true]);
    expect(await then.config()).toEqual({ ...CONFIG, partners });
  });
});

test('a push warns when it updates a flat name, which a layer of release 0.1 does not bind', async () => {
  const ssm = await now.ssmWithValues();
  ssm.delete(`${PATH}app/max-size`);
  ssm.put(`${PATH}APP_MAX_SIZE`, '5');
  expect((await now.tryPush({ maxSize: 6 })).stderr).toContain('a layer from stagebind 0.1.0 does not bind');
  const sizes = [];
  for (const version of [...RELEASES, CURRENT]) sizes.push((await serviceOn(version).config()).maxSize);
  expect(sizes).toEqual([1, ...SINCE_0_2.map(() => 6), 6]);
});

test('a layer of release 0.1 fails, and names the placeholder, once a push moves its value into a JSON text', async () => {
  await now.ssmWithValues();
  await now.push({ db: '{"host":"db.internal"}' });
  await expect(serviceOn(RELEASES[0]).config()).rejects.toThrow('the placeholder ${app.db.host} is not set');
  for (const version of [...SINCE_0_2, CURRENT]) expect(await serviceOn(version).config()).toEqual(CONFIG);
});

const BOTH_WAYS = SINCE_0_2.flatMap((release) => [
  { first: release, second: CURRENT },
  { first: CURRENT, second: release },
]);

describe.each(BOTH_WAYS)('the lock of $first.name', (versions) => {
  const [first, second] = [serviceOn(versions.first), serviceOn(versions.second)];
  const change = { maxSize: 30, password: 'new' };

  test(`tells ${versions.second.name} that a push stopped, until that finishes it`, async () => {
    const ssm = await first.ssmWithValues();
    ssm.inject({ ...afterFirstValue('denied'), times: 1 });
    expect((await first.tryPush(change)).code).toBe(1);
    expect((await second.command('pull')).stderr).toContain('stopped part-way');
    await second.push(change);
    expect([locksIn(ssm), await second.config()]).toEqual([[], { ...CONFIG, ...change }]);
  });

  test(`makes a push of ${versions.second.name} wait until its owner is gone`, async () => {
    const ssm = await first.ssmWithValues();
    ssm.inject(afterFirstValue('hang'));
    const owner = first.startPush(change);
    await owner.prints('] wrote');
    const waiting = second.startPush(change);
    await waiting.prints('Waiting for a push');
    ssm.heal();
    owner.child.kill('SIGKILL');
    expect(await waiting.exitCode, waiting.output()).toBe(0);
    expect([locksIn(ssm), await second.config()]).toEqual([[], { ...CONFIG, ...change }]);
  });
});
