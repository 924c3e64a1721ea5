import { fail } from '../../../lib/errors/config-error.js';
import { parseName, relaxed, writtenName } from '../../../lib/names/property-name.js';
import { pathOfParameter } from '../../../lib/remote/ssm/source.js';
import { normalizeEnvPrefix } from '../../../lib/sources/variables.js';
import { addressOf, idOf, isInside, isWithin } from './address.js';
import type { Readers } from './readers.js';
import type { StoredValue } from './stored.js';

/**
 * The id that a name from the command line means: a property's in any spelling, a variable's, or a parameter's. Where no
 * schema has the name, stored values show what it means, and so do `otherIds`.
 */
export function idOfName(
  given: string,
  stored: readonly StoredValue[],
  { path, definitions, stage }: Readers,
  otherIds: readonly string[] = [],
): string {
  const name = given.startsWith(path) ? writtenName(pathOfParameter(given.slice(path.length))) : given;
  if (parseName(name).length === 0 || name.startsWith('/'))
    fail({ code: 'option', name: given, message: `is not the name of a value under ${path}` });
  const address = addressOf([name], definitions);
  const ids = [...stored.flatMap((value) => [value, ...value.pieces]).map(({ id }) => id), ...otherIds];
  if (address.shape || ids.some((id) => isWithin(id, address.id))) return address.id;
  const asWritten = stored.find(({ written }) => idOf(written) === address.id);
  if (asWritten) return asWritten.id;

  const prefix = normalizeEnvPrefix(stage.manifest.envPrefix);
  const spellings = [name, ...(name.startsWith(prefix) ? [name.slice(prefix.length)] : [])].map(lettersOf);
  const sections = ids.flatMap((id) => id.split('.').map((_, at, parts) => parts.slice(0, at + 1).join('.')));
  const [match = address.id, ...others] = new Set(sections.filter((id) => spellings.includes(lettersOf(id))));
  return others.length > 0
    ? fail({ code: 'option', name: given, message: `could mean ${[match, ...others].join(' or ')}` })
    : match;
}

const lettersOf = (name: string) => relaxed(name).replace(/[.[\]]/g, '');

/** A part of a stored text cannot be deleted, copied or rolled back on its own. */
export function refusePartOfText(given: string, id: string, stored: readonly StoredValue[]): void {
  const text = stored.find((value) => isInside(id, value.id) && value.pieces.some((piece) => isWithin(piece.id, id)));
  if (!text) return;
  const name = writtenName(text.path);
  const message = `is part of one text, which is stored as ${name}`;
  fail({
    code: 'option',
    name: given,
    message,
    hints: [`name ${name} itself, or give it a new text with \`stagebind set\``],
  });
}
