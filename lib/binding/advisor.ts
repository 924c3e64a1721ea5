import type { Chain } from '../chain/chain.js';
import type { PlaceholderError } from '../chain/resolver.js';
import { ourSpelling } from '../chain/serverless-syntax.js';
import { hasUnknownFilter, type Placeholder, solePlaceholder } from '../chain/template.js';
import type { ConfigIssue } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';
import { nearest } from '../names/nearest.js';
import { isVariableName, parameterName, parseName, variableName, writtenName } from '../names/property-name.js';
import { type Reading, valuesRead } from './reading.js';
import type { Secrecy } from './secrecy.js';
import { isEnvShape, isSecretField } from './shape.js';

export interface Addresses {
  /** The SSM path in which a value would be set. */
  readonly ssmPath?: string | undefined;
  readonly envPrefix?: string;
  /** In a local run without SSM, the file that takes its place. */
  readonly localEnv?: string | undefined;
}

// Each suggestion scans every name in the chain.
const MOST_SUGGESTIONS = 20;

/** Says how to set a value that is missing. */
export class Advisor {
  readonly #chain: Chain;
  readonly #addresses: Addresses;
  #unread: { name: string; property: Property }[] | undefined;
  #suggestions = 0;

  constructor(chain: Chain, addresses: Addresses) {
    this.#chain = chain;
    this.#addresses = addresses;
  }

  forMissing({ name, shape }: Reading, root: Reading): string[] {
    if (name === '') return ['set at least one value, or give the schema a default'];
    const typo =
      this.#suggestions++ < MOST_SUGGESTIONS ? nearest(name, this.#unreadBy(root), (other) => other.name) : undefined;
    const variable = isEnvShape(root.shape) ? parseName(name)[0]?.text : undefined;
    const how = `set ${this.#where(name, isSecretField(shape), variable)}`;
    return typo ? [how, `did you mean ${typo.name} (${typo.property.keyOrigin ?? typo.property.origin})?`] : [how];
  }

  forPlaceholder(key: string): string {
    const { localEnv } = this.#addresses;
    const asVariable = localEnv ? `${key} in ${localEnv}` : `the variable ${key}`;
    return `set ${isVariableName(key) ? asVariable : this.#where(key)}, or give a default: \${${key}:value}`;
  }

  #where(name: string, isSecret = false, variable = variableName(name, this.#addresses.envPrefix)): string {
    const { ssmPath, localEnv } = this.#addresses;
    const inFile = `${name} in a config file`;
    if (localEnv) return isSecret ? `${variable} in ${localEnv}` : `${variable} in ${localEnv}, or ${inFile}`;
    const stored = ssmPath ? `${parameterName(name, ssmPath)} in SSM` : inFile;
    return `${stored}, or ${variable === name ? 'a variable of that name' : variable}`;
  }

  #unreadBy(root: Reading): { name: string; property: Property }[] {
    if (this.#unread) return this.#unread;
    const read = valuesRead(root);
    this.#unread = this.#chain.sources
      .flatMap((source) => (source.variableNames ? [] : source.properties))
      .filter((property) => !read.has(property))
      .map((property) => ({ name: writtenName(property.path), property }));
    return this.#unread;
  }
}

export const howToEncode = (name: string): string =>
  `write \${${name}|url}; if ${name} holds both user and password, put |url on each of its parts instead`;

const ESCAPE_IT = 'if the text is meant as it is, write \\${ for ${';

export function placeholderIssue(
  { reason, placeholder, holder }: PlaceholderError,
  name: string,
  origin: string | undefined,
  secrecy: Secrecy,
  advisor: Advisor,
): ConfigIssue {
  const key = placeholder.name;
  const shown = canShow(key, holder, secrecy);
  const subject = shown ? `the placeholder \${${key}}` : 'a placeholder';
  const hints = holder.origin === origin ? [] : [`it stands in ${writtenName(holder.path)} (${holder.origin})`];
  if (reason === 'cycle')
    return { code: 'placeholder', name, message: `${subject} leads back to itself`, origin, hints };
  if (reason === 'collection') {
    return { code: 'shape', name, message: `${subject} names a list or a map, where text is needed`, origin, hints };
  }
  if (reason === 'moves-url') {
    const message = `${subject} is in the user or password of a URL, and its value would change where the URL points`;
    hints.push(howToEncode(shown ? key : 'name'));
    return { code: 'placeholder', name, message, origin, hints };
  }
  if (reason === 'serverless') {
    const safe = secrecy.isSecret(holder) ? withoutSecretText(placeholder) : placeholder;
    hints.push(ourSpelling(safe), ESCAPE_IT);
    const message = `${safe.source} is Serverless syntax, which works only in serverless.yml`;
    return { code: 'placeholder', name, message, origin, hints };
  }
  if (hasUnknownFilter(placeholder)) hints.push('the only filter is |url');
  else hints.push(shown ? advisor.forPlaceholder(key) : ESCAPE_IT);
  return { code: 'placeholder', name, message: `${subject} is not set`, origin, hints };
}

/** After the colon may stand a default, or a piece of a password. A variable's name, a path or the stage is neither. */
function withoutSecretText({ name, fallback = '' }: Placeholder): Placeholder {
  const address = /^([A-Z\d]+_[A-Z\d_]+|(\/[\w.-]+){2,}|stage)(?=,|$)/.exec(fallback)?.[0] ?? '…';
  return { source: `\${${name}:${address}}`, name, fallback: address };
}

/** What looks like a placeholder inside a password is a piece of the password. */
function canShow(key: string, holder: Property, secrecy: Secrecy): boolean {
  return (
    !secrecy.isSecret(holder) ||
    solePlaceholder(holder.text) !== undefined ||
    (isVariableName(key) && key.includes('_'))
  );
}
