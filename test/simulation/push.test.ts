// A long run: SEED=7 RUNS=1000 npx vitest run --project e2e test/simulation/push
// SHRINK=1 looks for the smallest case that fails.
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ConfigError } from '../../lib/index.js';
import { LEASE, unfinishedPushIn } from '../../lib/remote/ssm/lock.js';
import { awsError, isLock, lostReply, Site, stageFor } from '../infra/parameters/support/site.js';
import { afterPush, completed, leavesOf, pushes, SCHEMA, SECRET, valuesIn } from './push-model.js';

const RUNS = Number(process.env.RUNS ?? 15);
const SETTINGS = { seed: Number(process.env.SEED ?? 12), numRuns: RUNS, endOnFailure: !process.env.SHRINK };
const TIMEOUT = { timeout: 120_000 + RUNS * 30_000 };

const history = fc.array(pushes, { minLength: 1, maxLength: 4 });
const send = (site, { app, packed, prune }, options) => site.push({ app }, { packed, prune, ...options });
const yielded = (site, parameters = site.parameters) => valuesIn(parameters, site);

/** The ways in which a push can stop at its nth write. */
const STOPS = {
  denied: (n) => (write) => (write.count >= n ? Promise.reject(awsError('AccessDeniedException')) : write.send()),
  'denied once': (n) => (write) =>
    write.count === n ? Promise.reject(awsError('AccessDeniedException')) : write.send(),
  'cut off': (n) => (write) => {
    const reply = write.count <= n && write.send();
    return write.count >= n ? Promise.reject(lostReply()) : reply;
  },
  killed: (n) => (write) => {
    const reply = write.send();
    return write.count === n ? write.die() : reply;
  },
};

/** Checks what a function would have got after each write. `models` are the configs that the pushes go between. */
async function checkEveryState(site, models, { mustBeValid, checked = new Set() }) {
  const allowed = models.map((model) => new Map(leavesOf(model)));
  for (const { parameters } of site.history) {
    // A second run passes through many states that have been checked already.
    const state = JSON.stringify(parameters.map(({ Name, Value, Type }) => [isLock(Name) || Name, Value, Type]).sort());
    if (checked.has(state)) continue;
    checked.add(state);
    const inClear = parameters.filter(({ Type, Value }) => Type !== 'SecureString' && Value.includes(SECRET));
    expect(inClear).toEqual([]);
    if (mustBeValid) await site.bound(parameters);
    const config = await yielded(site, parameters);
    const found = new Map(leavesOf(config));
    for (const name of new Set([found, ...allowed].flatMap((leaves) => [...leaves.keys()]))) {
      const options = allowed.map((leaves) => leaves.get(name));
      // A list that is changing may be seen part-way, as long as its secrets stay with their items.
      const isChangingList =
        options.some(Array.isArray) && !options.every((each) => isDeepStrictEqual(each, options[0]));
      if (!isChangingList) expect(options, name).toContainEqual(found.get(name));
    }
    for (const { name, url, token, keys = [] } of config.partners ?? []) {
      if (name && url) expect(url).toContain(`//${name}.`);
      if (name && token) expect(token).toContain(`:${name}:`);
      for (const { id, value } of keys) if (name && id && value) expect(value).toContain(`:${name}/${id}:`);
    }
  }
}

/** Pushes each in turn, and gives the config that they leave. */
async function build(site, earlier) {
  let model = {};
  for (const draft of earlier) {
    const push = completed(draft, model);
    const next = afterPush(model, push);
    site.reset(site.parameters);
    const { failure, plan } = await send(site, push);
    expect(failure).toBeUndefined();
    await checkEveryState(site, [model, next], { mustBeValid: plan.risks.length === 0 });
    expect(await yielded(site)).toEqual(next);
    expect(site.parameters.filter(({ Name }) => isLock(Name))).toEqual([]);
    model = next;
  }
  site.reset(site.parameters);
  return model;
}

test('wherever a push stops nothing else is lost, and running it again finishes it', TIMEOUT, async () => {
  const stage = await stageFor(SCHEMA, { prefix: '' });
  const stops = fc.array(fc.constantFrom(...Object.keys(STOPS)), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(history, pushes, stops, async (earlier, draft, ways) => {
    const site = new Site(stage);
    const model = await build(site, earlier);
    const push = completed(draft, model);
    const next = afterPush(model, push);
    const start = site.parameters;
    const { plan } = await send(site, push);
    const checks = { mustBeValid: plan.risks.length === 0, checked: new Set() };

    for (let write = 1; write <= plan.steps.length + 2; write++) {
      const way = ways[write % ways.length];
      site.reset(start);
      const stopped = await send(site, push, { onWrite: STOPS[way](write) });
      const config = await yielded(site);
      if (!stopped.failure && !stopped.killed) expect(config).toEqual(next);
      const isHalfDone = !isDeepStrictEqual(config, model) && !isDeepStrictEqual(config, next);
      if (isHalfDone) expect(unfinishedPushIn(site.parameters, Date.now() + 2 * LEASE)).toBeDefined();

      const again = await send(site, push);
      expect(again.failure).toBeUndefined();
      // Only a push that could not hand back its lock is waited for.
      expect(again.took).toBeLessThan(LEASE + 5000);
      if (way === 'denied once') expect(again.said.join()).not.toContain('Waiting');
      await checkEveryState(site, [model, next], checks);
      expect(await yielded(site)).toEqual(next);
      expect(site.parameters.filter(({ Name }) => isLock(Name))).toEqual([]);
      expect((await site.plan({ app: push.app }, push)).steps).toEqual([]);
    }
  });
  await fc.assert(property, SETTINGS);
});

test('after a push that stopped, a rollback brings back the state before it', TIMEOUT, async () => {
  const stage = await stageFor(SCHEMA, { prefix: '' });
  const property = fc.asyncProperty(history, pushes, fc.nat(20), async (earlier, draft, write) => {
    const site = new Site(stage);
    const model = await build(site, earlier);
    const start = site.parameters;
    const push = completed(draft, model);
    await send(site, push, { onWrite: STOPS.killed(write + 2) });
    expect((await site.push({ restore: start })).failure).toBeUndefined();
    await checkEveryState(site, [model, afterPush(model, push)], { mustBeValid: false });
    expect(await yielded(site)).toEqual(model);
  });
  await fc.assert(property, SETTINGS);
});

test('pushes that overlap end as if those that succeeded had run one after another', TIMEOUT, async () => {
  const stage = await stageFor(SCHEMA, { prefix: '' });
  const writers = fc.array(pushes, { minLength: 2, maxLength: 3 });
  const lags = fc.constantFrom(0, 0, 100, 1500);
  const property = fc.asyncProperty(history, writers, lags, fc.nat(), async (earlier, drafts, lag, seed) => {
    const site = new Site(stage, seed);
    let model = await build(site, earlier);
    const all = drafts.map((draft) => completed(draft, model));
    site.lag = lag;

    const landed = [];
    const latency = () => Math.random() * (Math.random() < 0.1 ? 2000 : 100);
    const write = async (push) => {
      let turn;
      // Now and then SSM throttles a write, or its reply is lost.
      const onWrite = ({ name, input, send }) => {
        const luck = Math.random();
        if (luck < 0.05) throw awsError('ThrottlingException');
        if (!isLock(name) || input.Name) turn = site.history.length;
        const reply = send();
        return luck > 0.97 ? Promise.reject(lostReply()) : reply;
      };
      const { failure, written, deleted } = await send(site, push, { latency, onWrite }).catch(refused);
      if (!failure) return landed.push({ push, turn });
      expect(failure.conflict, failure.cause).toBe(true);
      expect([...written, ...deleted]).toEqual([]);
    };
    await Promise.all(all.map(write));

    const models = [model];
    for (const { push } of landed.sort((a, b) => a.turn - b.turn)) {
      model = afterPush(model, push);
      models.push(model);
    }
    expect(landed.length).toBeGreaterThan(0);
    await checkEveryState(site, models, { mustBeValid: false });
    expect(await yielded(site)).toEqual(model);
    expect(site.parameters.filter(({ Name }) => isLock(Name))).toEqual([]);
  });
  await fc.assert(property, SETTINGS);
});

/** A file may count on a secret that an earlier writer has just deleted. Its plan is then refused. */
function refused(error) {
  if (!(error instanceof ConfigError) || !/secret|required/.test(error.message)) throw error;
  return { failure: { conflict: true }, written: [], deleted: [] };
}
