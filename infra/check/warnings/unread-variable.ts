import { variableName, writtenName } from '../../../lib/names/property-name.js';
import { suggester } from './unread-key.js';
import { importedVariables, valuesInUse } from './values-in-use.js';
import type { CheckWarning, Subject } from './warning.js';

/** A .env file often holds the tokens of other tools, and all of it is deployed. */
export function unreadVariables(subject: Subject): CheckWarning[] {
  const variables = importedVariables(subject.stage);
  if (variables.length === 0) return [];
  const used = valuesInUse(subject);
  const usedNames = new Set(variables.filter((value) => used.has(value)).map(({ path }) => path[0]));
  const suggest = suggester(subject);
  return variables
    .filter(({ path }) => !usedNames.has(path[0]))
    .map(({ path, keyOrigin, origin }) => {
      const name = writtenName(path);
      const meant = suggest(name);
      return {
        code: 'unread-variable',
        name,
        message: 'nothing reads this variable, but it goes into the layer with the rest of its file',
        origin: keyOrigin ?? origin,
        hints: [meant ? `did you mean ${variableName(meant)}?` : 'move it to a file that is not imported'],
      };
    });
}
