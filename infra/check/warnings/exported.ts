import type { Reading } from '../../../lib/binding/reading.js';
import { isEnvShape } from '../../../lib/binding/shape.js';
import { variableTexts } from '../../../lib/binding/variable-texts.js';
import { attempt } from '../../../lib/chain/chain.js';
import { groupBy } from '../../../lib/collections/groups.js';
import { isPreloaded } from '../../deployment/preload.js';
import type { CheckWarning, Subject } from './warning.js';

const envRoots = ({ roots }: Subject) => roots.filter(({ shape }) => isEnvShape(shape));

/** `yes` passes as true, `error` as ERROR and `1_000` as 1000, but code that reads the variable is seldom so lenient. */
export function relaxedSpellings(subject: Subject): CheckWarning[] {
  const fields = envRoots(subject).flatMap(({ children }) => [...(children?.values() ?? [])]);
  return fields
    .filter((field) => isSpelledOtherwise(field) && !subject.snapshot.secrecy.hides(field))
    .map(({ name, text, value, property }) => ({
      code: 'variable-spelling',
      name,
      message: `passes as ${value}, but process.env gets ${JSON.stringify(text)}`,
      origin: property?.origin,
      hints: [`write ${value}`],
    }));
}

function isSpelledOtherwise({ shape, chosen, text, value }: Reading): boolean {
  const own = chosen?.shape ?? shape;
  const type = own.kind === 'scalar' && own.scalar.type;
  if (text === undefined || !['string', 'number', 'boolean'].includes(typeof value)) return false;
  if (type === 'number' || type === 'integer') return Number(text) !== value;
  if (type === 'boolean') return !['true', 'false', '1', '0'].includes(text);
  return type === 'choice' && text !== String(value);
}

/** Two configs read the same sources, so only their defaults and types can make a difference. */
export function conflictingVariables(subject: Subject): CheckWarning[] {
  const { chain } = subject.snapshot;
  const texts = envRoots(subject).flatMap((root) => attempt(() => variableTexts(root, undefined, chain)) ?? []);
  return [...groupBy(texts, ([name]) => name)]
    .filter(([, same]) => new Set(same.flatMap(([, text]) => text ?? [])).size > 1)
    .map(([name]) => ({
      code: 'variable-conflict',
      name,
      message: 'gets different text from two configs of defineEnv(), and process.env can hold only one',
      hints: ["give it the same type and default in both, or list each function's configs"],
    }));
}

export function optedOutFunctions({ stage: { deployment, manifest } }: Subject): CheckWarning[] {
  // A package may hold the layer of a version without a preload.
  if (!manifest.preload) return [];
  return deployment.consumers.flatMap((consumer) => {
    const missed = manifest.preload.envConfigs.filter((name) => consumer.configs?.includes(name) ?? true);
    if (missed.length === 0 || isPreloaded(manifest.preload, consumer)) return [];
    return {
      code: 'not-preloaded',
      name: consumer.name,
      message: `opts out of the preload, so its process.env lacks the variables of ${missed.join(', ')} until a get()`,
      hints: ['if it needs none of them, list its configs'],
    };
  });
}
