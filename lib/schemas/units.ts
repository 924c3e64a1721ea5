const NANOSECONDS = { ns: 1, us: 1e3, ms: 1e6, s: 1e9, m: 6e10, h: 3.6e12, d: 8.64e13 };
const BYTES = { B: 1, KB: 2 ** 10, MB: 2 ** 20, GB: 2 ** 30, TB: 2 ** 40 };

export type DurationUnit = keyof typeof NANOSECONDS;
export type DataSizeUnit = keyof typeof BYTES;

export const A_DURATION = 'a duration (such as 500ms, 30s, PT1M)';
export const A_DATA_SIZE = 'a data size (such as 512B, 64KB, 10MB)';

/** The size of a unit, and the ways to write it. */
type Spellings = readonly (readonly [size: number, names: RegExp])[];

const WEEK = 7 * NANOSECONDS.d;
// Months and years are left out, as they have no one length.
const TIME_UNITS: Spellings = [
  [NANOSECONDS.ns, /^(ns|nanos?|n(ano)?sec(ond)?s?)$/],
  [NANOSECONDS.us, /^(us|micros?|(u|micro)sec(ond)?s?)$/],
  [NANOSECONDS.ms, /^(ms|millis?|m(illi)?sec(ond)?s?)$/],
  [NANOSECONDS.s, /^(s|sec(ond)?s?)$/],
  [NANOSECONDS.m, /^(m|min(ute)?s?)$/],
  [NANOSECONDS.h, /^(h|h(ou)?rs?)$/],
  [NANOSECONDS.d, /^(d|days?)$/],
  [WEEK, /^(w|w(ee)?ks?)$/],
];
const SIZE_UNITS: Spellings = [
  [BYTES.B, /^(b|bytes?)$/],
  [BYTES.KB, /^(ki?b?|(kilo|kibi)bytes?)$/],
  [BYTES.MB, /^(mi?b?|(mega|mebi)bytes?)$/],
  [BYTES.GB, /^(gi?b?|(giga|gibi)bytes?)$/],
  [BYTES.TB, /^(ti?b?|(tera|tebi)bytes?)$/],
];

const LONGEST_TEXT = 100;
const BARE_AMOUNT = /^(\d+|\d*\.\d+)$/;
const AMOUNT_AND_UNIT = /(\d*\.\d+|\d+) ?([a-z]+)(?:,? (?:and )?(?=.))?/gy;
const ISO_DURATION =
  /^p(?:([-+]?\d+)w)?(?:([-+]?[\d.,]+)d)?(?:t(?=.)(?:([-+]?[\d.,]+)h)?(?:([-+]?[\d.,]+)m)?(?:([-+]?[\d.,]+)s)?)?$/;
const ISO_UNITS = [WEEK, NANOSECONDS.d, NANOSECONDS.h, NANOSECONDS.m, NANOSECONDS.s];

/** So many of a unit, which is given by its size. */
interface Part {
  readonly amount: string;
  readonly unit: number;
}

/** Milliseconds, from `30s`, `1.5 hours`, `1h30m`, `PT1M` or a bare number of `unit`. */
export function parseDuration(text: string, unit: DurationUnit = 'ms'): number | undefined {
  const { sign, body } = signAndBody(text.replace(/[\xb5\u03bc]/, 'u'));
  // A bare `1.5` was hardly meant as milliseconds.
  const isBare = BARE_AMOUNT.test(body) && (unit !== 'ms' || !body.includes('.'));
  const parts = isBare ? [{ amount: body, unit: NANOSECONDS[unit] }] : (isoParts(body) ?? partsOf(body, TIME_UNITS));
  if (!parts?.length) return undefined;
  const total = parts.reduce((sum, part) => sum + sizeOf(part, 6), 0);
  if (!(Math.abs(total) <= Number.MAX_SAFE_INTEGER)) return undefined;
  return sign === '-' ? 0 - total : total;
}

/** Whole bytes, from `10MB`, `1.5 GiB` or a bare number of `unit`. Units are powers of 1024, as in Spring Boot. */
export function parseDataSize(text: string, unit: DataSizeUnit = 'B'): number | undefined {
  const { sign, body } = signAndBody(text);
  const parts = BARE_AMOUNT.test(body) ? [{ amount: body, unit: BYTES[unit] }] : partsOf(body, SIZE_UNITS);
  const part = parts?.length === 1 ? parts[0] : undefined;
  if (!part) return undefined;
  const size = part.unit === BYTES.B ? sizeOf(part) : Math.floor(sizeOf(part));
  if (!Number.isSafeInteger(size)) return undefined;
  return sign === '-' ? 0 - size : size;
}

function signAndBody(text: string): { sign: string; body: string } {
  const plain = text
    .trim()
    .toLowerCase()
    .replace(/\s+/g, ' ')
    .replace(/(?<=\d)_(?=\d)/g, '');
  const sign = /^[-+]?/.exec(plain)?.[0] ?? '';
  return { sign, body: plain.length > LONGEST_TEXT ? '' : plain.slice(sign.length) };
}

function isoParts(body: string): Part[] | undefined {
  const amounts = ISO_DURATION.exec(body)?.slice(1);
  const parts = ISO_UNITS.flatMap((unit, index) => {
    const amount = amounts?.[index]?.replace(',', '.');
    return amount ? { amount, unit } : [];
  });
  return amounts && parts.every(({ amount }) => /^[-+]?\d+\.?\d*$/.test(amount)) ? parts : undefined;
}

/** The parts of `1h 30m`. Units must get smaller, since `1m30m` is more likely a slip than a sum. */
function partsOf(body: string, spellings: Spellings): Part[] | undefined {
  const parts: Part[] = [];
  let length = 0;
  for (const [whole, amount = '', name = ''] of body.matchAll(AMOUNT_AND_UNIT)) {
    const [unit] = spellings.find(([, names]) => names.test(name)) ?? [];
    if (unit === undefined || unit >= (parts.at(-1)?.unit ?? Infinity)) return undefined;
    parts.push({ amount, unit });
    length += whole.length;
  }
  return length === body.length ? parts : undefined;
}

/** The size with its decimal point moved left. It multiplies integers, so that 1.1s is 1100 and not 1100.0000000000002. */
function sizeOf({ amount, unit }: Part, places = 0): number {
  const [whole = '', fraction = ''] = amount.split('.');
  return Number(`${BigInt(whole + fraction) * BigInt(unit)}e-${fraction.length + places}`);
}

export const isDurationUnit = (unit: string): boolean => Object.hasOwn(NANOSECONDS, unit);
export const isDataSizeUnit = (unit: string): boolean => Object.hasOwn(BYTES, unit);
