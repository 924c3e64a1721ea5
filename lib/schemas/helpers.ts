import * as z from 'zod/v4-mini';
import { fail } from '../errors/config-error.js';
import { type Chainable, chainable } from './chainable.js';
import { hide, isSecret, type Secret } from './secret-value.js';
import {
  A_DATA_SIZE,
  A_DURATION,
  type DataSizeUnit,
  type DurationUnit,
  isDataSizeUnit,
  isDurationUnit,
  parseDataSize,
  parseDuration,
} from './units.js';
import { checkSchema, type Mark, withMark } from './zod-internals.js';

export type AmountSchema = Chainable<z.ZodMiniType<number, number | string>, string>;
export type SecretSchema = Chainable<z.ZodMiniType<Secret, Secret | string>, string>;
export type ListSchema<Item extends z.core.$ZodType> = Chainable<z.ZodMiniArray<Item>>;

/**
 * Milliseconds, from `500ms`, `1h30m` or `PT1M`. `unit` is the unit of a bare number in a source.
 *
 * @example
 * z.object({ timeout: duration().default('5s'), keepFor: duration({ unit: 'd' }) })
 */
export function duration({ unit = 'ms' }: { unit?: DurationUnit } = {}): AmountSchema {
  if (!isDurationUnit(unit))
    fail({ code: 'option', name: 'duration', message: 'unit must be ns, us, ms, s, m, h or d' });
  return amount({ type: 'duration', unit }, (text) => parseDuration(text, unit), A_DURATION);
}

/**
 * Bytes, from `512B` or `10MB`, in powers of 1024. `unit` is the unit of a bare number in a source.
 *
 * @example
 * z.object({ maxUpload: dataSize().default('10MB') })
 */
export function dataSize({ unit = 'B' }: { unit?: DataSizeUnit } = {}): AmountSchema {
  if (!isDataSizeUnit(unit)) fail({ code: 'option', name: 'dataSize', message: 'unit must be B, KB, MB, GB or TB' });
  return amount({ type: 'dataSize', unit }, (text) => parseDataSize(text, unit), A_DATA_SIZE);
}

/**
 * Text that prints as `[secret]` until `.reveal()` is called. `text` validates it first.
 *
 * @example
 * z.object({ password: secret(), webhook: secret(z.url()).optional() })
 */
export function secret(text: z.core.$ZodType<string, string> = z.string()): SecretSchema {
  checkSchema(text, 'the argument of secret()');
  const revealed = z.transform((value: Secret | string) => (isSecret(value) ? value.reveal() : value));
  const schema: z.ZodMiniType<Secret, Secret | string> = z.pipe(z.pipe(revealed, text), z.transform(hide));
  return chainable(withMark(schema, { type: 'secret' }), true);
}

/**
 * A list whose one-string form is split at `separator` rather than at commas.
 *
 * @example
 * z.object({ schedules: list(z.string(), { separator: ';' }) })
 */
export function list<Item extends z.core.$ZodType>(
  item: Item,
  { separator = ',' }: { separator?: string | RegExp } = {},
): ListSchema<Item> {
  checkSchema(item, 'the item of list()');
  if (separator === '') fail({ code: 'option', name: 'list', message: 'separator must not be empty' });
  return chainable(withMark(z.array(item), { type: 'list', separator }));
}

function amount(mark: Mark, parse: (text: string) => number | undefined, expected: string): AmountSchema {
  const schema: z.ZodMiniType<number, number | string> = z.transform((value: number | string, payload) => {
    const parsed = typeof value === 'string' ? parse(value) : value;
    if (!Number.isFinite(parsed)) payload.issues.push({ code: 'custom', input: value, message: `must be ${expected}` });
    return parsed ?? Number.NaN;
  });
  // zod takes a leading transform to mean that the key may be absent.
  const input = z.custom<number | string>((value) => value !== undefined);
  return chainable(withMark(z.pipe(input, schema), mark), true);
}
