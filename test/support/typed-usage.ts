// Compiled against the installed package, as both ESM and CommonJS. It is never run.
import middy from '@middy/core';
import {
  configure,
  dataSize,
  defineConfig,
  defineEnv,
  duration,
  type EnvOf,
  list,
  loadEnvironment,
  type PropertySource,
  type Secret,
  secret,
} from 'stagebind';
import { evaluate } from 'stagebind/expression';
import { createConfigHandler } from 'stagebind/handler';
import { configMiddleware } from 'stagebind/middy';
import { overrideConfig, startLocalSsm } from 'stagebind/testing';
import * as z from 'zod';
import * as mini from 'zod/mini';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const exactly =
  <Wanted>() =>
  <Actual>(_value: Actual, ..._proof: Same<Wanted, Actual> extends true ? [] : [never]) => {};

export const app = defineConfig(
  'app',
  z.object({
    wait: duration().min(1).default('5s').describe('How long'),
    size: dataSize().optional(),
    password: secret(),
    token: secret().default('dev'),
    hosts: list(z.string(), { separator: ';' }).nonempty(),
    nodes: z.array(z.object({ port: z.int() })),
    pair: z.tuple([z.string(), z.int()]),
    tags: z.map(z.string(), z.set(z.int())),
    url: z.string().transform((text) => new URL(text)),
    seconds: duration().transform((milliseconds) => String(milliseconds / 1000)),
    tree: z.json(),
  }),
);
export const small = defineConfig('small', mini.object({ wait: mini.optional(duration()) }));

export const env = defineEnv(
  z.object({
    LEVEL: z.enum(['INFO', 'ERROR']),
    WAIT: duration().default('5s'),
    KEY: secret(),
    PORT: z.int().optional(),
  }),
);

declare global {
  namespace NodeJS {
    interface ProcessEnv extends EnvOf<typeof env> {}
  }
}

export async function use() {
  exactly<'INFO' | 'ERROR'>()(process.env.LEVEL);
  exactly<string>()(process.env.WAIT);
  exactly<string>()(process.env.KEY);
  exactly<string | undefined>()(process.env.PORT);
  exactly<number>()(env.current().WAIT);

  const config = await app.get();
  exactly<number>()(config.wait);
  exactly<number | undefined>()(config.size);
  exactly<Secret>()(config.password);
  exactly<Secret>()(config.token);
  exactly<readonly string[]>()(config.hosts);
  exactly<readonly { readonly port: number }[]>()(config.nodes);
  exactly<readonly [string, number]>()(config.pair);
  exactly<ReadonlyMap<string, ReadonlySet<number>>>()(config.tags);
  exactly<URL>()(config.url);
  exactly<string>()(config.seconds);
  exactly<{ readonly wait?: number | undefined }>()(await small.get());
  // @ts-expect-error: bound config is readonly
  config.wait = 1;
  exactly<Secret>()((await app.refresh()).password);
  app.onChange((next) => exactly<number>()(next.wait));

  const source: PropertySource = { name: 'mine', load: ({ environment }) => ({ a: environment.get('b') }) };
  const ssm = await startLocalSsm();
  const { SSMClient } = await import('@aws-sdk/client-ssm');
  configure({
    sources: [source],
    ttl: '5m',
    logger: console,
    ssm: { client: new SSMClient({ endpoint: ssm.endpoint }) },
  });
  overrideConfig({ 'app.wait': '1s' })();

  const environment = await loadEnvironment();
  exactly<string | undefined>()(environment.get('a'));
  exactly<number>()(environment.get('a', z.int()));
  exactly<{ retries: number }>()(environment.bindInto('a', { retries: 1 }));
  exactly<boolean>()(evaluate(environment, '#{true}', { schema: z.boolean() }));
  exactly<string>()((await createConfigHandler({ app })({ name: 'app' })).version);
  return middy()
    .use(configMiddleware({ app }))
    .handler((_event, context) => exactly<number>()(context.config.app.wait));
}
