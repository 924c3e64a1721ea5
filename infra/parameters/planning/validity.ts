import { ConfigError, type Diagnostic } from '../../../lib/errors/config-error.js';
import type { Parameter } from '../../aws/parameter-path.js';
import type { Readers } from '../reading/readers.js';
import type { Edit } from './edits.js';
import { type Step, stateAfter } from './steps.js';

/** The config that a push would leave does not bind. */
export class InvalidResultError extends ConfigError {
  // ConfigError recognises its instances by a brand. Inherited, that would make every ConfigError one of these.
  static override [Symbol.hasInstance](value: unknown): boolean {
    return Object(value).constructor === InvalidResultError;
  }
}

interface Change {
  readonly before: readonly Parameter[];
  readonly after: readonly Parameter[];
  readonly edits: readonly Edit[];
}

/** Throws unless the config will bind, and gives the warnings. A shared path may lack values, but not lose one. */
export async function validateResult({ before, after, edits }: Change, readers: Readers): Promise<Diagnostic[]> {
  const { issues, warnings, excused: missing } = await readers.check(after);
  const mayLose = missing.length > 0 && edits.some(({ action }) => action === 'delete');
  const wasMissing = mayLose ? (await readers.check(before)).excused : missing;
  const lost = missing.filter(({ name }) => !wasMissing.some((issue) => issue.name === name));
  if (issues.length + lost.length > 0)
    throw new InvalidResultError([...issues, ...lost], readers.stage.deployment.stage);

  const message = `lacks ${missing.map(({ name }) => name).join(', ')}, which the stage must get from elsewhere`;
  const ofSsm = warnings.filter(({ origin }) => origin?.startsWith('SSM '));
  return missing.length > 0 ? [...ofSsm, { name: readers.path, message }] : ofSsm;
}

/** Warns if a config that binds before the push does not after one of its steps. */
export async function invalidInterval(
  steps: readonly Step[],
  before: readonly Parameter[],
  readers: Readers,
): Promise<Diagnostic[]> {
  const wasValid = await readers.validity(before);
  if (!wasValid.includes(true)) return [];
  for (const [index, { name, edits }] of steps.slice(0, -1).entries()) {
    // Moving a value into a document changes nothing for a reader, and a large stage has many such steps.
    if (edits.length > 0 && edits.every(({ action }) => action === 'pack')) continue;
    const isValid = await readers.validity(stateAfter(before, steps.slice(0, index + 1)));
    if (isValid.every((valid, at) => valid || !wasValid[at])) continue;
    const hints = [
      'a function that starts then fails; one that is running keeps its last valid config',
      'values change together if they are in one packed document (--packed), or if functions read the mirror',
    ];
    return [{ name: readers.path, message: `has an invalid config between the writes, first after ${name}`, hints }];
  }
  return [];
}
