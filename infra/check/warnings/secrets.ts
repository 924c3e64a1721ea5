import { howToEncode } from '../../../lib/binding/advisor.js';
import { everyReading, type Reading } from '../../../lib/binding/reading.js';
import { isSecretField } from '../../../lib/binding/shape.js';
import { attempt, type Chain } from '../../../lib/chain/chain.js';
import { valuesAt } from '../../../lib/chain/cursor.js';
import { type Placeholder, parseTemplate, placeholdersIn } from '../../../lib/chain/template.js';
import { isImport } from '../../../lib/files/file-set.js';
import type { Property } from '../../../lib/formats/property.js';
import { isInCredentials } from '../../../lib/formats/url-credentials.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { CheckWarning, Subject } from './warning.js';

/** `password:  # set in SSM` is empty text, which passes for a password if nobody then sets it. */
export function blankSecrets({ roots }: Subject): CheckWarning[] {
  return roots
    .flatMap((root) => [...everyReading(root)])
    .filter(isBlankSecret)
    .map(({ name, property }) => ({
      code: 'blank-secret',
      name,
      message: 'is a required secret, but is blank',
      origin: property?.origin,
      hints: ['store it with `stagebind push`, and remove the blank value, so that a missing secret is an error'],
    }));
}

function isBlankSecret({ shape, chosen, value }: Reading): boolean {
  return isSecretField(chosen?.shape ?? shape) && !shape.optional && typeof value === 'string' && value.trim() === '';
}

const PLACEHOLDER_WITH_DEFAULT = /\$\{[^}]*:[^}$]/;
const IN_A_FILE = 'but its value sits in a file, and so in the layer';
const IN_A_STRING = 'but is not stored as a SecureString';
const STORE_IT = 'store it with `stagebind push`';
const IF_NO_SECRET =
  'if it is no secret, give it a field that is not a secret(), or write it in place of its placeholder';

export function exposedSecrets({ snapshot: { chain, secrecy } }: Subject): CheckWarning[] {
  const isExposed = (value: Property) => !value.secret && secrecy.isSecretAsWritten(value) && holdsText(value);
  const stored = chain.sources.filter(({ kind }) => kind === 'file' || kind === 'ssm');
  return stored.flatMap(({ kind, properties }) =>
    properties.filter(isExposed).map((value): CheckWarning => {
      const isSecretInput = secrecy.isSecretInput(value);
      return {
        code: 'exposed-secret',
        name: writtenName(value.path),
        message: `${isSecretInput ? 'goes into a secret' : 'is a secret'}, ${kind === 'file' ? IN_A_FILE : IN_A_STRING}`,
        origin: value.origin,
        hints: isSecretInput ? [STORE_IT, IF_NO_SECRET] : [STORE_IT],
      };
    }),
  );
}

/** Text that is built from placeholders is not itself the secret, unless one of them has a default. */
function holdsText({ text, literal }: Property): boolean {
  if (['', '[]', '{}'].includes(text)) return false;
  return (
    literal || parseTemplate(text).every((part) => typeof part === 'string') || PLACEHOLDER_WITH_DEFAULT.test(text)
  );
}

/** Today's password may do no harm in a URL, but the next one may hold a `#` or a `/`. */
export function unencodedSecrets({ snapshot: { chain, secrecy } }: Subject): CheckWarning[] {
  const templates = chain.sources.flatMap(({ properties }) => properties).filter(({ literal }) => !literal);
  return templates.flatMap((holder) => {
    const texts = [holder.text, ...placeholdersIn(holder.text).map(({ fallback = '' }) => fallback)];
    return texts
      .flatMap((text) => inCredentials(text, chain))
      .flatMap(({ name, encodes, source }): CheckWarning | [] => {
        const alone = { path: [], text: source, origin: holder.origin };
        const [value] = valuesAt(attempt(() => chain.findForPlaceholder(name)) ?? []);
        // Offline, what goes into a secret field may not be set yet.
        const isSecret = secrecy.isSecret(alone) || (!value && secrecy.isSecret(holder));
        if (encodes || !isSecret || isEncodedAlready(value)) return [];
        const shown = value ? name : 'name';
        return {
          code: 'unencoded-secret',
          name: writtenName(holder.path),
          message: `puts the secret \${${shown}} into a URL as it is, so a later value with # or / would break the URL`,
          origin: holder.origin,
          hints: [howToEncode(shown)],
        };
      });
  });
}

function inCredentials(text: string, chain: Chain): Placeholder[] {
  if (!text.includes('@')) return [];
  const parts = parseTemplate(text);
  let before = '';
  return parts.flatMap((part, index) => {
    if (typeof part === 'string') {
      before += part;
      return [];
    }
    const isInside = isInCredentials(before, parts.slice(index + 1));
    if (!isInside)
      before += attempt(() => chain.resolver.resolve({ path: [], text: part.source, origin: '' }).text) ?? '';
    return isInside ? part : [];
  });
}

/** As `${user|url}:${password|url}` is. */
function isEncodedAlready(value: Property | undefined): boolean {
  const placeholders =
    value && !value.literal ? parseTemplate(value.text).filter((part) => typeof part !== 'string') : [];
  return placeholders.length > 0 && placeholders.every(({ encodes }) => encodes);
}

/** With no prefix, an import may set any name, so `leastPrivilege` can keep it from no function. */
export function broadImports({ stage: { manifest } }: Subject): CheckWarning[] {
  const message = 'may set any name, so every function loads it in spite of `leastPrivilege`';
  const hints = ['give it a ?prefix= or an ?as='];
  return manifest.files.entries
    .filter(isImport)
    .filter(({ readBy, prefix, as }) => readBy && !prefix && !as)
    .map(({ name, origin }) => ({ code: 'broad-import', name, message, origin, hints }));
}
