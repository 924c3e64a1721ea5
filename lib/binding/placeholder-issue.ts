import type { PlaceholderError } from '../chain/resolver.js';
import { solePlaceholder } from '../chain/template.js';
import type { ConfigIssue } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';
import { isVariableName, writtenName } from '../names/property-name.js';
import type { Advisor } from './advisor.js';
import type { Secrecy } from './secrecy.js';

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
  hints.push(shown ? advisor.forPlaceholder(key) : 'if the text is meant as it is, write \\${ for ${');
  return { code: 'placeholder', name, message: `${subject} is not set`, origin, hints };
}

/** What looks like a placeholder inside a password is a piece of the password. */
function canShow(key: string, holder: Property, secrecy: Secrecy): boolean {
  return (
    !secrecy.isSecret(holder) ||
    solePlaceholder(holder.text) !== undefined ||
    (isVariableName(key) && key.includes('_'))
  );
}
