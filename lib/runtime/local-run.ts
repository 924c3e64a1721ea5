import type { Variables } from '../sources/variables.js';

export function asksForOffline({ STAGEBIND_OFFLINE = '' }: Variables): boolean {
  return /^(true|1|yes|on)$/i.test(STAGEBIND_OFFLINE.trim());
}
