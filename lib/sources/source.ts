import { fail } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';

/** One link of the chain, loaded. */
export interface Source {
  /** `platform` is for Lambda's own variables, `stage` for `${stage}`, and `text` for the values inside one value. */
  readonly kind: 'code' | 'variables' | 'platform' | 'custom' | 'ssm' | 'random' | 'file' | 'stage' | 'text';
  readonly properties: readonly Property[];
  /** Names are written as variables are: `APP_DB_MAX_SIZE`. */
  readonly variableNames?: boolean;
  /** Only variables that start with this count as properties. */
  readonly variablePrefix?: string;
  /** Sources of one group count as a single source when a list is taken whole. */
  readonly group?: string;
  /** Its values may fill a field, but never an entry of a map. */
  readonly fieldsOnly?: boolean;
  /** For `text`, the source that holds the text. */
  readonly holder?: Source;
}

/** A .env text that is imported, from a file or from AWS. */
export const isDotenv = ({ kind, variableNames }: Source): boolean =>
  variableNames === true && (kind === 'file' || kind === 'ssm');

/** What `${stage}` gives if no source sets `stage`. It fills no field. */
export function stageSources(stage: string | undefined): Source[] {
  if (stage === undefined) return [];
  const properties = [{ path: ['stage'], text: stage, origin: 'the stage', literal: true }];
  return [{ kind: 'stage', properties, variableNames: true }];
}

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
