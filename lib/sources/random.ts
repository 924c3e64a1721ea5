import { fail } from '../errors/config-error.js';
import type { Source } from './source.js';

/** Marks the rank of `random.*` in the chain. Its values are drawn on demand. */
export const RANDOM_SOURCE: Source = { kind: 'random', properties: [] };

const RANDOM_NAME = /^random\.(?:(uuid|value)|(int|long)(?:[([]\s*(?:(-?\d+)\s*,\s*)?(-?\d+)\s*[)\]])?)$/;

/** Draws the value that a `random.*` name asks for. Upper bounds are exclusive. */
export function drawRandom(name: string): string | undefined {
  const [, textKind, integerKind, from, to] = RANDOM_NAME.exec(name) ?? [];
  if (textKind === 'uuid') return crypto.randomUUID();
  if (textKind === 'value') return randomHex();
  if (!integerKind) return undefined;
  const half = integerKind === 'int' ? 2n ** 31n : 2n ** 63n;
  const [low, high] = to === undefined ? [-half, half] : [BigInt(from ?? 0), BigInt(to)];
  if (low >= high) fail({ code: 'placeholder', name, message: `the range of ${name} is empty` });
  return String(low + (BigInt(`0x${randomHex()}`) % (high - low)));
}

function randomHex(): string {
  return Buffer.from(crypto.getRandomValues(new Uint8Array(16))).toString('hex');
}
