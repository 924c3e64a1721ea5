import { writtenName } from '../../../lib/names/property-name.js';
import { jsonForm } from '../../../lib/serving/json-form.js';
import { referenceRows } from '../../reference/rows.js';
import { importedVariables } from './values-in-use.js';
import type { CheckWarning, Subject } from './warning.js';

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
