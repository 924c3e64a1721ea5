import { dataSize, defineConfig, duration, secret } from 'stagebind';
import * as z from 'zod';

export const database = defineConfig(
  'app.database',
  z.object({
    host: z.string(),
    port: z.int().min(1).max(65535).default(5432),
    url: z.url().describe('The connection string, without credentials'),
    user: z.string(),
    password: secret(),
    timeout: duration().describe('How long a query may take'),
    pool: z.object({
      maxSize: z.int().min(1).default(10),
      idleTimeout: duration().default('30s'),
    }),
  }),
);

export const shop = defineConfig(
  'app.shop',
  z.object({
    currency: z.enum(['EUR', 'GBP', 'USD']),
    maxUpload: dataSize().describe('The largest product image'),
    carriers: z.array(z.object({ name: z.string(), endpoint: z.url(), deliveryTime: duration() })).min(1),
    features: z.record(z.string(), z.boolean()).describe('Feature flags, by name'),
  }),
);
