import { NO_MESSAGE, type ZodIssue } from './zod-run.js';

const UNITS: Record<string, string> = { string: 'characters', array: 'items', set: 'items', map: 'entries' };

/** What is wrong, as words that follow the value. They come from the schema alone, never from the value. */
export function wordIssue(issue: ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return issue.expected === 'int' ? 'is not an integer' : `is not a valid ${issue.expected}`;
    case 'too_small':
      return wordBound(issue, issue.minimum, issue.inclusive === false ? 'more than' : 'at least');
    case 'too_big':
      return wordBound(issue, issue.maximum, issue.inclusive === false ? 'less than' : 'at most');
    case 'not_multiple_of':
      return `is not a multiple of ${issue.divisor}`;
    case 'invalid_format':
      return wordFormat(issue);
    case 'invalid_value':
      return `is not one of ${issue.values?.map(String).join(', ')}`;
    case 'invalid_key':
      return `the key ${issue.issues?.map(wordNested).join(' and ')}`;
    case 'unrecognized_keys':
      return 'has a key that the schema does not know';
    case 'invalid_union':
      return 'does not fit the alternatives of the schema';
    default:
      return 'is rejected by a refinement of the schema';
  }
}

function wordNested(issue: ZodIssue): string {
  return issue.message === NO_MESSAGE ? wordIssue(issue) : 'is rejected by the schema';
}

function wordBound({ origin = '', exact }: ZodIssue, limit: unknown, relation: string): string {
  const amount = `${exact ? 'exactly' : relation} ${origin === 'date' ? new Date(Number(limit)).toJSON() : limit}`;
  return UNITS[origin] ? `must have ${amount} ${UNITS[origin]}` : `must be ${amount}`;
}

function wordFormat({ format, pattern, prefix, suffix, includes }: ZodIssue): string {
  if (format === 'regex') return `does not match ${pattern}`;
  if (format === 'starts_with') return `must start with ${JSON.stringify(prefix)}`;
  if (format === 'ends_with') return `must end with ${JSON.stringify(suffix)}`;
  return format === 'includes' ? `must include ${JSON.stringify(includes)}` : `is not a valid ${format}`;
}
