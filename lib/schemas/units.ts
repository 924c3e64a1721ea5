const NANOSECONDS = { ns: 1, us: 1e3, ms: 1e6, s: 1e9, m: 6e10, h: 3.6e12, d: 8.64e13 };
const BYTES = { B: 1, KB: 2 ** 10, MB: 2 ** 20, GB: 2 ** 30, TB: 2 ** 40 };

export type DurationUnit = keyof typeof NANOSECONDS;
export type DataSizeUnit = keyof typeof BYTES;

export const A_DURATION = 'a duration (such as 500ms, 30s, PT1M)';
export const A_DATA_SIZE = 'a data size (such as 512B, 64KB, 10MB)';

const LONGEST_TEXT = 100;
const ISO_DURATION = /^p(?:([-+]?\d+)d)?(?:t(?=.)(?:([-+]?\d+)h)?(?:([-+]?\d+)m)?(?:([-+]?\d+(?:[.,]\d*)?)s)?)?$/;

/** Milliseconds, from `30s`, `1h30m`, `PT1M` or a bare number of `unit`. */
export function parseDuration(text: string, unit: DurationUnit = 'ms'): number | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const [, sign, body = ''] =
    /^([-+]?)(.*)$/s.exec(
      text
        .trim()
        .toLowerCase()
        .replace(/[\xb5\u03bc]/, 'u'),
    ) ?? [];
  const parts = durationParts(body.replace(/(?<=\d)_(?=\d)/g, ''), unit);
  if (!parts?.length) return undefined;
  const total = parts.reduce((sum, [amount, of]) => sum + milliseconds(amount, of), 0);
  if (!(Math.abs(total) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return sign === '-' ? 0 - total : total;
}

function durationParts(body: string, bareUnit: DurationUnit): [string, DurationUnit][] | undefined {
  if (/^\d+$/.test(body)) return [[body, bareUnit]];
  const iso = ISO_DURATION.exec(body);
  if (iso) {
    return (['d', 'h', 'm', 's'] as const).flatMap((unit, index) => {
      const amount = iso[index + 1];
      return amount ? [[amount.replace(',', '.'), unit]] : [];
    });
  }
  if (!/^(\d+(ns|us|ms|s|m|h|d) ?)+$/.test(body)) return undefined;
  const parts = [...body.matchAll(/(\d+)([a-z]+)/g)].map(([, amount = '', unit]): [string, DurationUnit] => [
    amount,
    unit as DurationUnit,
  ]);
  // `1m30m` is more likely a slip than a sum.
  const descending = parts.every(
    ([, unit], at) => at === 0 || NANOSECONDS[unit] < NANOSECONDS[parts[at - 1]?.[1] ?? unit],
  );
  return descending ? parts : undefined;
}

/** Scales the digits as an integer, so that PT1.1S is 1100 and not 1100.0000000000002. */
function milliseconds(amount: string, unit: DurationUnit): number {
  const [whole = '', fraction = ''] = amount.split('.');
  return Number(`${BigInt(whole + fraction) * BigInt(NANOSECONDS[unit])}e-${fraction.length + 6}`);
}

/** Bytes, from `10MB` or a bare number of `unit`. Units are powers of 1024, as in Spring Boot. */
export function parseDataSize(text: string, unit: DataSizeUnit = 'B'): number | undefined {
  const [, amount, written = unit] = /^([-+]?\d+(?:_\d+)*)\s*([KMGT]?B)?$/.exec(text.trim().toUpperCase()) ?? [];
  const size = Number(amount?.replaceAll('_', '')) * BYTES[written as DataSizeUnit];
  return Number.isSafeInteger(size) ? size : undefined;
}

export const isDurationUnit = (unit: string): boolean => Object.hasOwn(NANOSECONDS, unit);
export const isDataSizeUnit = (unit: string): boolean => Object.hasOwn(BYTES, unit);
