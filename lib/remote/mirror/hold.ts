import type { MirrorAddress } from './address.js';
import { parseObject, STALE_AFTER } from './format.js';

// While SSM is invalid or down, the publisher leaves the mirror alone, and the mirror comes to look abandoned. So it
// then keeps a note beside it, the hold, which says that it is alive and that SSM has nothing better to give.

const HOLD_FORMAT = 1;

export const HOLD_SUFFIX = '.hold';

export function holdAddress({ url, bucket, key }: MirrorAddress): MirrorAddress {
  return { url: url + HOLD_SUFFIX, bucket, key: key + HOLD_SUFFIX };
}

export const serializeHold = (checkedAt: number): string => JSON.stringify({ stagebind: HOLD_FORMAT, checkedAt });

/** A hold lapses as a confirmation does. One that cannot be understood counts for nothing. */
export function isHoldInForce(text: string): boolean {
  const { stagebind: format, checkedAt } = parseObject(text);
  return format === HOLD_FORMAT && typeof checkedAt === 'number' && Math.abs(Date.now() - checkedAt) <= STALE_AFTER;
}
