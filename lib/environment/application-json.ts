import { descend, rootOf, valuesAt } from '../chain/cursor.js';
import { parseJson } from '../formats/json.js';
import { parseName } from '../names/property-name.js';
import type { Source } from '../sources/source.js';

const NAMES = ['stagebind.application.json', 'spring.application.json'].map(parseName);

/** The JSON in `STAGEBIND_APPLICATION_JSON` or `SPRING_APPLICATION_JSON`, from the first source that has it. */
export function applicationJson(sources: readonly Source[]): Source[] {
  const holder = sources.flatMap((source) => NAMES.flatMap((name) => valuesAt(descend([rootOf(source)], name))))[0];
  if (!holder || holder.deferred) return [];
  const document = parseJson(holder.text, holder.origin, () => holder.origin);
  // As in Spring Boot, null sets nothing here.
  const properties = document.filter(({ type }) => type !== 'null').map((property) => ({ ...property, literal: true }));
  return [{ kind: 'variables', properties }];
}
