import fc from 'fast-check';
import * as z from 'zod';
import { secret } from '../../lib/index.js';
import { revealed } from '../infra/parameters/support/site.js';

/** Every secret starts with this, so that one stored in clear can be found. */
export const SECRET = 'SECRET';

const key = z.object({ id: z.string(), value: secret() });
const partner = z.object({ name: z.string(), url: z.string(), token: secret(), keys: z.array(key).optional() });
const app = z.strictObject({
  notes: z.record(z.string(), z.string()).optional(),
  vault: z.record(z.string(), secret()).optional(),
  sites: z.record(z.string(), z.object({ host: z.string().optional(), password: secret().optional() })).optional(),
  hosts: z.array(z.string()).optional(),
  partners: z.array(partner).optional(),
  range: z
    .object({ min: z.int(), max: z.int() })
    .refine(({ min, max }) => min <= max)
    .optional(),
});

/** It is strict at the root, so that a lock which showed as a value would break it. */
export const SCHEMA = z.strictObject({ app: app.optional() });

/** Reads the same values from a state that is not valid. */
const lax = app.extend({
  partners: z.array(partner.extend({ keys: z.array(key.partial()) }).partial()).optional(),
  range: z.object({ min: z.int(), max: z.int() }).partial().optional(),
});

/** What a state yields. A list with a gap gives a function nothing but an error, and reads as empty here. */
export async function valuesIn(parameters, site) {
  const environment = await site.environment(parameters);
  const entryOf = ([name, schema]) => {
    try {
      return [name, revealed(environment.bind('app', z.object({ [name]: schema })))[name]];
    } catch (error) {
      if (!error.issues?.every(({ message }) => message.includes('leaves a gap'))) throw error;
      return [name, []];
    }
  };
  return plain(Object.fromEntries(Object.entries(lax.shape).map(entryOf)));
}

const names = fc.constantFrom('a', 'b', 'c', 'd', 'e');
// Sizes at which one, two or three values fill a document.
const size = fc.constantFrom(1, 1, 30, 700, 1300, 1700, 2400, 3200, 3900);
const version = fc.nat(3);
const textOf = (start) => fc.tuple(version, size).map(([number, bytes]) => `${start}${number}`.padEnd(bytes, '.'));
const some = (fields) =>
  fc
    .tuple(fc.record(fields), fc.subarray(Object.keys(fields), { minLength: 1, maxLength: 3 }))
    .map(([all, chosen]) => Object.fromEntries(chosen.map((name) => [name, all[name]])));
const mapOf = (values) => fc.dictionary(names, values, { minKeys: 1, maxKeys: 4, noNullPrototype: true });

/** A secret names its owner, so that one which has moved can be found. A file may also leave it out, or mask it. */
const secretOf = (owner, how) => [`${SECRET}:${owner}:0`, `${SECRET}:${owner}:1`, undefined, '[secret]'][how];
const how = fc.nat(3);
const itemsOf = (fields) =>
  fc.uniqueArray(fc.record({ name: names, ...fields }), { maxLength: 4, selector: ({ name }) => name });

const partners = itemsOf({ how, version: fc.nat(1), keys: fc.option(itemsOf({ how }), { freq: 2 }) }).map((items) =>
  items.map(({ name, how, version, keys }) => ({
    name,
    url: `https://${name}.example/${version}`,
    token: secretOf(name, how),
    keys: keys?.map((key) => ({ id: key.name, value: secretOf(`${name}/${key.name}`, key.how) })),
  })),
);

/** One push: some of the config, and how to store it. */
export const pushes = fc.record({
  app: some({
    notes: mapOf(textOf('note')),
    vault: mapOf(textOf(SECRET)),
    sites: mapOf(fc.oneof(fc.record({ host: textOf('host') }), fc.record({ password: textOf(SECRET) }))),
    hosts: fc.array(names, { maxLength: 4 }),
    partners,
    range: fc.tuple(fc.nat(9), fc.nat(3)).map(([min, span]) => ({ min, max: min + span })),
  }),
  packed: fc.boolean(),
  prune: fc.nat(4).map((number) => number === 4),
});

/** The push, with a secret written out wherever the model has none for it to keep. */
export function completed(push, model) {
  const complete = (given, stored, owner) => {
    const keeps = stored !== undefined && (given === '[secret]' || !push.prune);
    return given?.startsWith(SECRET) || keeps ? given : secretOf(owner, 0);
  };
  const partners = push.app.partners?.map((item) => {
    const old = model.partners?.find(({ name }) => name === item.name);
    const keys = item.keys?.map(({ id, value }) => {
      return { id, value: complete(value, old?.keys?.find((key) => key.id === id)?.value, `${item.name}/${id}`) };
    });
    return { ...item, token: complete(item.token, old?.token, item.name), keys };
  });
  return { ...push, app: plain({ ...push.app, partners }) };
}

/** What the path should yield after a push. */
export function afterPush(model, { app, prune }) {
  const given = (text) => (text?.startsWith(SECRET) ? text : undefined);
  const partners = app.partners?.map((item) => {
    const old = model.partners?.find(({ name }) => name === item.name);
    const oldKey = (id) => old?.keys?.find((key) => key.id === id)?.value;
    const keys = item.keys?.map(({ id, value }) => ({ id, value: given(value) ?? oldKey(id) }));
    return { ...item, token: given(item.token) ?? old?.token, keys };
  });
  return merge(prune ? {} : model, plain({ ...app, partners }));
}

const plain = (value) => JSON.parse(JSON.stringify(value));
const isMap = (value) => typeof value === 'object' && !Array.isArray(value);

function merge(base, over) {
  const merged = { ...base };
  for (const [name, value] of Object.entries(over))
    merged[name] = isMap(value) ? merge(base[name] ?? {}, value) : value;
  return merged;
}

/** Every value by its dotted name. A list counts as one value. */
export function leavesOf(tree, prefix = '') {
  return Object.entries(tree).flatMap(([name, value]) =>
    isMap(value) ? leavesOf(value, `${prefix}${name}.`) : [[prefix + name, value]],
  );
}
