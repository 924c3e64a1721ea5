import { Chain } from '../chain/chain.js';
import { hasItems, originOf } from '../chain/cursor.js';
import { fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';
import type { Source } from '../sources/source.js';
import { controlCursor, controlList, listAt, type Setting } from './control-keys.js';

const PROFILE_KEYS = ['profiles.active', 'profiles.default', 'profiles.include'];

function conditionCursor(source: Source) {
  // Before Spring Boot 2.4 the condition was `spring.profiles` itself.
  const legacy = controlCursor([source], 'profiles').filter(({ node }) => node.property?.text || hasItems(node));
  return [...controlCursor([source], 'config.activate.on-profile'), ...legacy];
}

export function isConditional(source: Source): boolean {
  return conditionCursor(source).length > 0;
}

/** A document for Kubernetes or Cloud Foundry never applies on Lambda. */
export function isForOtherPlatform(source: Source): boolean {
  const platforms = controlList([source], 'config.activate.on-cloud-platform', new Chain([source])) ?? [];
  return platforms.some(({ text }) => text.toLowerCase() !== 'none');
}

export function isActive(source: Source, profiles: readonly string[], chain = () => new Chain([source])): boolean {
  if (!isConditional(source)) return true;
  const expressions: Setting[] = listAt(conditionCursor(source), 'config.activate.on-profile', chain()) ?? [];
  // All are evaluated, so that a malformed one is reported in every stage.
  const results = expressions.map(({ text, origin }) => matchesProfiles(text, profiles, origin));
  return results.length === 0 || results.includes(true);
}

/** Profiles are settled before a profile's own files are read, so those files cannot choose them. */
export function rejectProfileKeys(source: Source): void {
  const keys = isConditional(source) ? [...PROFILE_KEYS, 'profiles.group'] : PROFILE_KEYS;
  for (const name of keys) {
    const [place] = controlCursor([source], name);
    if (!place) continue;
    fail({
      code: 'profile',
      name,
      message: 'cannot be set in a file or document that belongs to a profile',
      origin: originOf(place.node),
      hints: ['move it to application.yml; profiles.group.<profile> there adds profiles to a profile'],
    });
  }
}

/** Evaluates `prod & (eu | us)`, `!dev` and the like. As in Spring, `&` and `|` need brackets to mix. */
export function matchesProfiles(expression: string, profiles: readonly string[], origin?: string): boolean {
  const name = 'config.activate.on-profile';
  const tokens = expression
    .split(/([()&|!])/)
    .map((token) => token.trim())
    .filter(Boolean);
  let at = 0;
  const reject = (why: string): never =>
    fail({
      code: 'profile',
      name,
      message: `${JSON.stringify(expression)} is not a profile expression: ${why}`,
      origin,
    });

  const operand = (depth: number): boolean => {
    checkLimit('nesting', depth, name, origin);
    const token = tokens[at++] ?? reject('a profile name is missing');
    if (token === '!') return !operand(depth + 1);
    if (token !== '(') return ')&|'.includes(token) ? reject('a profile name is missing') : profiles.includes(token);
    const inner = series(depth + 1);
    return tokens[at++] === ')' ? inner : reject('a bracket is not closed');
  };

  const series = (depth: number): boolean => {
    const results = [operand(depth)];
    const operator = tokens[at];
    while (tokens[at] === '&' || tokens[at] === '|') {
      if (tokens[at++] !== operator) reject('put brackets around & or | where both are used');
      results.push(operand(depth));
    }
    return operator === '&' ? results.every(Boolean) : results.some(Boolean);
  };

  const result = series(0);
  return at < tokens.length ? reject('expected & or |') : result;
}
