import { fail } from './config-error.js';

/** Bounds on input, far above real use, that keep a mistaken or hostile file from exhausting a function. */
export const LIMITS = {
  fileBytes: { max: 2 * 1024 * 1024, of: 'bytes in a file' },
  documents: { max: 1000, of: 'documents in a file' },
  values: { max: 100_000, of: 'values in a file, aliases expanded' },
  characters: { max: 16 * 1024 * 1024, of: 'characters in all, aliases and placeholders expanded' },
  nesting: { max: 100, of: 'levels of nesting' },
  listItems: { max: 100_000, of: 'items in a list' },
  placeholderDepth: { max: 128, of: 'levels of placeholders' },
  placeholderSize: { max: 1024 * 1024, of: 'characters in a value, placeholders expanded' },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, amount: number, name: string, origin?: string): void {
  const { max, of } = LIMITS[limit];
  if (amount > max)
    fail({ code: 'limit', name: name.slice(0, 200), message: `exceeds the limit of ${max} ${of}`, origin });
}
