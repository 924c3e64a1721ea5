import type { ErrorCode, YAMLError } from 'yaml';

const INDENTATION = 'the indentation does not line up, or a value that holds ": " lacks quotes';

const CAUSES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'a tab indents this line; use spaces',
  BAD_INDENT: 'the indentation does not line up, or a bracket is not closed',
  BLOCK_AS_IMPLICIT_KEY: INDENTATION,
  MULTILINE_IMPLICIT_KEY: 'a key lacks its colon, or the space after it',
  BAD_DQ_ESCAPE: 'unknown escape in double quotes; write \\\\ for a backslash, or use single quotes',
  BAD_SCALAR_START: 'a value that starts with @, ` or % must be quoted',
  BLOCK_IN_FLOW: 'block syntax stands inside brackets; is a bracket or comma missing?',
  TAG_RESOLVE_FAILED: 'tags are not supported; quote text that starts with !',
  MISSING_CHAR: 'a closing quote, bracket, comma, colon or space is missing',
  UNEXPECTED_TOKEN: 'unexpected text; check the indentation and the quotes',
};

/** The cause in our own words: the library's messages quote the file, which may hold a secret. */
export function explainYamlError({ code, message }: YAMLError): string {
  if (/^Missing closing .quote/.test(message)) return 'a quote is not closed';
  if (message.startsWith('Implicit map keys need')) return 'a key lacks its colon, or the space after it';
  return CAUSES[code] ?? code.toLowerCase().replaceAll('_', ' ');
}
