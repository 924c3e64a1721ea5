import { type Placeholder, placeholdersIn } from '../../../lib/chain/template.js';
import { writtenName } from '../../../lib/names/property-name.js';
import type { CheckWarning, Subject } from './warning.js';

/** To a shell, `${PORT:-8080}` has the default 8080. Here all after the colon is the default, so it is -8080. */
export function shellDefaults({ snapshot: { chain, secrecy } }: Subject): CheckWarning[] {
  const values = chain.sources.flatMap(({ properties }) => properties).filter(({ literal }) => !literal);
  return values.flatMap((value) =>
    placeholdersIn(value.text)
      .filter(hasShellOperator)
      .map((placeholder) => ({
        code: 'shell-default',
        name: writtenName(value.path),
        origin: value.origin,
        ...wording(placeholder, secrecy.isSecret(value)),
      })),
  );
}

function hasShellOperator({ fallback = '' }: Placeholder): boolean {
  // -1 is the usual way to say "no limit".
  return /^[-=?]/.test(fallback) && fallback !== '-1' && !fallback.startsWith('--');
}

function wording({ name, fallback = '' }: Placeholder, isSecret: boolean): Pick<CheckWarning, 'message' | 'hints'> {
  const operator = fallback.charAt(0);
  const [key, meant] = isSecret ? ['NAME', 'value'] : [name, fallback.slice(1)];
  const message = `the default of \${${key}:${operator}${meant}} is "${operator}${meant}", not what a shell would make of it`;
  if (operator === '?') return { message, hints: [`write \${${key}}, which is an error if it is not set`] };
  const ifNegative = /^-[\d.]/.test(operator + meant) ? [`for a negative number, write \${${key}: -${meant}}`] : [];
  return { message, hints: [`write \${${key}:${meant}}`, ...ifNegative] };
}
