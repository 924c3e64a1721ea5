import { fail } from '../errors/config-error.js';
import { checkLimit } from '../errors/limits.js';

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
