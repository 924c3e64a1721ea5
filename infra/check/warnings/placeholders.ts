import { type Placeholder, placeholdersIn } from '../../../lib/chain/template.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { jsonForm } from '../../../lib/serving/json-form.js';
import { referenceRows } from '../../reference/rows.js';
import { importedVariables } from './unread-values.js';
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

const PLACEHOLDER = /\$\{[A-Za-z_][\w.[\]-]*(:[^}]*)?\}/;

/** The values of a .env file and the defaults of a schema are text, whatever is in them. */
export function unexpandedPlaceholders({ stage }: Subject): CheckWarning[] {
  const common = {
    code: 'unexpanded-placeholder',
    hints: ['move the value to application.yml, where it is expanded'],
  } as const;
  const inDotenv = importedVariables(stage)
    .filter(({ text }) => PLACEHOLDER.test(text))
    .map(({ path, origin }) => ({
      ...common,
      name: writtenName(path),
      message: '${…} in a .env value stays as text',
      origin,
    }));
  const inDefaults = referenceRows(stage.definitions)
    .filter(({ shape }) => PLACEHOLDER.test(JSON.stringify(jsonForm(shape.fallback?.(), undefined, undefined))))
    .map(({ name }) => ({ ...common, name, message: "${…} in a schema's default stays as text" }));
  return [...inDotenv, ...inDefaults];
}
