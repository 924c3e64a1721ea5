// Web pages and chat programs turn spaces into no-break spaces. They look the same, but YAML reads them as text.
const SPACE = '[\\xa0\\u2007\\u202f]';

export const NO_BREAK_SPACE = new RegExp(SPACE);
export const ZERO_WIDTH_SPACE = /[\u200b\u2060]/;
export const NO_BREAK_MESSAGE =
  'a no-break space stands where YAML needs an ordinary one; retype it, or quote the text';

const AS_PADDING_OR_BEFORE_COMMENT = new RegExp(`^${SPACE}|${SPACE}$|${SPACE}#(?!\\d)`);
const AFTER_DASH_OR_KEY = new RegExp(`^[ \\t]*(-|[^\\s:]+:)${SPACE}`, 'm');

/** Whether unquoted text, as it is written, has a no-break space that was meant as syntax. Between words it is text. */
export function hasMisplacedSpace(written: string, mayBeKey: boolean): boolean {
  if (AS_PADDING_OR_BEFORE_COMMENT.test(written)) return true;
  const firstBreak = written.indexOf('\n');
  const laterLines = firstBreak < 0 ? '' : written.slice(firstBreak + 1);
  return AFTER_DASH_OR_KEY.test(mayBeKey ? written : laterLines);
}
