import { defineConfig, duration, secret } from 'stagebind';
import * as z from 'zod';

export const database = defineConfig(
  'app.database',
  z.object({
    host: z.string(),
    url: z.url(),
    timeout: duration().default('5s'),
    maxPoolSize: z.int().min(1).default(10),
    password: secret(),
  }),
);
