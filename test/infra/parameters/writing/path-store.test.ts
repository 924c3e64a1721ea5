import { expect, test } from 'vitest';
import * as z from 'zod';
import { secret } from '../../../../lib/index.js';
import { awsError, isLock, lostReply, openSite } from '../support/site.js';

const NOTES = z.record(z.string(), z.string());

test('throttling slows a push but does not fail it', async () => {
  const site = await openSite(NOTES);
  const values = Object.fromEntries(Array.from({ length: 90 }, (_, n) => [`t${n}`, 'v']));
  const accepted = [];
  const onWrite = ({ send }) => {
    if (accepted.filter((at) => at > site.time.now - 1000).length >= 3) throw awsError('ThrottlingException');
    accepted.push(site.time.now);
    return send();
  };
  expect((await site.push(values, { onWrite })).failure).toBeUndefined();
  expect(await site.bound()).toEqual(values);
});

test.each([1, 2, 3, 4, 5])('a push whose reply %i is lost still succeeds', async (number) => {
  const site = await openSite(NOTES, { 'app/a': '1', 'app/c': '1' });
  const onWrite = ({ count, send }) => {
    const reply = send();
    return count === number ? Promise.reject(lostReply()) : reply;
  };
  expect((await site.push({ a: '2', b: '2' }, { prune: true, onWrite })).failure).toBeUndefined();
  expect(site.stored()).toEqual({ 'app/a': '2', 'app/b': '2' });
});

test('a small parameter of the advanced tier is written in that tier if SSM insists', async () => {
  const site = await openSite(NOTES, { 'app/a': '1' });
  const refusal = awsError('ValidationException', 400, 'This parameter uses the advanced-parameter tier.');
  const onWrite = ({ name, input, send }) =>
    isLock(name) || input.Tier === 'Advanced' ? send() : Promise.reject(refusal);
  expect((await site.push({ a: '2' }, { onWrite })).failure).toBeUndefined();
});

test('a denial by KMS names its permissions, and never quotes SSM', async () => {
  const site = await openSite(z.object({ password: secret() }));
  const denial = awsError('AccessDeniedException', 400, 'not authorized to perform kms:Encrypt of MARKER');
  const onWrite = ({ name, send }) => (isLock(name) ? send() : Promise.reject(denial));
  const { failure } = await site.push({ password: 'MARKER' }, { onWrite });
  expect(failure.cause).toMatch(/^AccessDeniedException; allow kms:Encrypt .* kms:GenerateDataKey [a-z ]+$/);
});
