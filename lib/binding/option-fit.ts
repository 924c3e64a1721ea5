// How well one option of a union, once it has been read, fits what the sources say.
import { everyReading, hasIssues, isTransformed, type Reading, someReading } from './reading.js';
import { runSchema } from './zod-run.js';

const isEmptyField = (part: Reading, option: Reading) => part.isNull || (part !== option && part.text?.trim() === '');

// Whoever writes `url:` beside `host: h` means the option with a host, so an empty field only breaks a tie.
const EMPTY_FIELD = 2 ** -20;

/** How many values an attempt has found, valid or not. */
export function valuesIn(attempt: Reading): number {
  const weightOf = (part: Reading): number => {
    const { isSet, isNull, value, children, issues } = part;
    if (!isSet || children?.size || issues.some(({ code }) => code === 'shape')) return 0;
    if (!isEmptyField(part, attempt)) return 1;
    return (isNull ? value === null : fits(part)) ? EMPTY_FIELD : 0;
  };
  return [...everyReading(attempt)].reduce((sum, part) => sum + weightOf(part), 0);
}

export const isValid = (attempt: Reading): boolean => attempt.isSet && !hasIssues(attempt) && fits(attempt);

/** An option may be valid with little of it written: an unset object is `{}`, and an empty field is `''` or null. */
export function isFilledIn(attempt: Reading): boolean {
  return someReading(attempt, (part) => part.value !== undefined && (!part.isSet || isEmptyField(part, attempt)));
}

/** Whether a schema accepts a reading, found without running a transform, which must run only once. */
export function fits(reading: Reading): boolean {
  const { schema, optional, layers = [] } = reading.shape;
  if (reading.deferred) return true;
  if (schema && !someReading(reading, (part) => isTransformed(part) || part.deferred))
    return runSchema(schema, reading.value).ok;
  if (reading.chosen) return fits(reading.chosen);
  if (reading.children) return [...reading.children.values()].every(fits);
  if (reading.value === undefined || reading.value === null) return reading.value === null || optional === true;
  const input = layers.at(-1);
  return (
    reading.shape.preprocess !== undefined ||
    reading.shape.kind === 'any' ||
    !input ||
    runSchema(input, reading.value).ok
  );
}
