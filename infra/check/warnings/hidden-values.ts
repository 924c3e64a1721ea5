// One value hides another by the rules, though its writer may not have meant it to.

import { runSchema } from '../../../lib/binding/zod-run.js';
import { type Cursor, downToNull, type Place, valuesUnder } from '../../../lib/chain/cursor.js';
import type { Property } from '../../../lib/formats/property.js';
import { elementsOf, writtenName } from '../../../lib/names/property-name.js';
import { isFromSecret } from '../../../lib/remote/secrets-manager/source.js';
import { type CheckWarning, readingsOf, type Subject, usesIn } from './warning.js';

/** A name that a field or a placeholder reads as one value: the value that wins, and the places that it hides. */
interface Contest {
  readonly name: string;
  readonly winner: Property;
  readonly place: Place;
  readonly hidden: Cursor;
}

function contestsIn(subject: Subject): Contest[] {
  const { chain } = subject.snapshot;
  const ofFields = readingsOf(subject).filter(({ children }) => !children?.size);
  const ofPlaceholders = usesIn(subject).map(({ placeholder: { name }, property }) => ({
    name,
    property,
    cursor: property ? downToNull(chain.findForPlaceholder(name)) : [],
  }));
  return [...ofFields, ...ofPlaceholders].flatMap(({ name, property: winner, cursor }) => {
    const at = cursor.findIndex(({ node }) => node.property === winner);
    const place = cursor[at];
    return winner && place ? { name, winner, place, hidden: cursor.slice(at + 1) } : [];
  });
}

/** One warning for each value, however many read it. */
function warnOnce(subject: Subject, judge: (contest: Contest) => Omit<CheckWarning, 'name' | 'origin'> | undefined) {
  const warnings = new Map<Property, CheckWarning>();
  for (const contest of contestsIn(subject)) {
    const { name, winner } = contest;
    const warning = warnings.has(winner) ? undefined : judge(contest);
    if (warning) warnings.set(winner, { ...warning, name, origin: winner.origin });
  }
  return [...warnings.values()];
}

/** `${env:URL, ''}` in serverless.yml, or an unset secret of a CI job, gives a variable that is set but blank. */
export function blankVariables(subject: Subject): CheckWarning[] {
  return warnOnce(subject, ({ winner, place, hidden }) => {
    if (!place.source.variableNames || winner.text.trim() !== '') return undefined;
    const lower = hidden
      .filter(({ source }) => source.kind !== 'platform')
      .flatMap(({ node, source }) => (source.variableNames ? (node.property ?? []) : valuesUnder(node)))
      .find(({ text }) => text.trim() !== '');
    const message = `is blank, and so hides the value from ${lower?.origin}`;
    return lower && { code: 'blank-variable', message, hints: ['to use that value, remove the variable'] };
  });
}

/** `db/host` and `DB_HOST` are one name, so changing the one that loses changes nothing. */
export function twoSpellings(subject: Subject): CheckWarning[] {
  return warnOnce(subject, ({ winner, place, hidden }) => {
    if (place.source.kind !== 'ssm') return undefined;
    const other = [place, ...hidden]
      .filter(({ source }) => source.properties === place.source.properties)
      .flatMap(({ node }) => [node.property ?? [], node.replaced ?? []].flat())
      .find(({ text }) => text !== winner.text);
    const message = `is also stored as ${other?.origin}, with another value that has no effect`;
    return other && { code: 'two-spellings', message, hints: ['delete the one that is out of date'] };
  });
}

/** Without a prefix, the `port` of a database's secret has the name of the variable PORT. */
export function hiddenMembers(subject: Subject): CheckWarning[] {
  return warnOnce(subject, ({ winner, place, hidden }) => {
    if (place.source.kind !== 'variables') return undefined;
    const member = hidden
      .flatMap(({ node }) => node.property ?? [])
      .find((value) => isFromSecret(value) && elementsOf(value.path).length === 1 && value.text !== winner.text);
    if (!member) return undefined;
    const message = `the variable ${writtenName(winner.path)} hides the value from ${member.origin}`;
    return { code: 'hidden-member', message, hints: ['import the secret with ?prefix=, or remove the variable'] };
  });
}

/** Such a field cannot be null or unset, so a `null` has nothing better to give. */
export function nullsAsEmptyText(subject: Subject): CheckWarning[] {
  return readingsOf(subject)
    .filter(({ isNull, value }) => isNull && value === '')
    .map(({ name, property }) => ({
      code: 'null-as-empty',
      name,
      message: 'is null, but is required text, and so gets empty text',
      origin: property?.origin,
      hints: ["make the field optional() or nullable(), or write '' if empty text is meant"],
    }));
}

/** zod validates the union as a whole, and gives the value to the first option that accepts it. */
export function overlappingOptions(subject: Subject): CheckWarning[] {
  return readingsOf(subject).flatMap(({ name, shape, chosen, value, children = [] }): CheckWarning | [] => {
    if (shape.kind !== 'union' || shape.discriminator || !chosen) return [];
    const earlier = shape.options.slice(0, shape.options.indexOf(chosen.shape));
    const taker = earlier.find(({ schema }) => schema && runSchema(schema, value).ok);
    if (taker?.kind !== 'object' || taker.rest) return [];
    if ([...children].every(([key, { isSet }]) => !isSet || taker.fields.some((field) => field.key === key))) return [];
    const message = 'loses some of its keys, because an earlier option of the union accepts it without them';
    return {
      code: 'overlapping-options',
      name,
      message,
      hints: ['make that option a z.strictObject(), or put it last'],
    };
  });
}
