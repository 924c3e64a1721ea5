// The user and password of a URL that is put together from parts. A `#` or a `/` in one of them ends the host early,
// and the result is often still a valid URL.

/** A text as literal runs, and the holes that are to be filled in. */
type Parts = readonly (string | object)[];

// Quotes, commas and spaces end a URL that stands in a longer text.
const ENDS_AUTHORITY = /[\s/?#"',]/;
const ENDS_HOST_AT_BACKSLASH = /\b(https?|wss?|ftp)$/i;
const HOST_AND_PATH = /^[\w-]+(\.[\w-]+)+(:\d+)?\//;

/** Whether a hole stands between the `://` and the `@` of a URL. `before` is the text so far, with its holes filled. */
export function isInCredentials(before: string, rest: Parts): boolean {
  const start = before.lastIndexOf('://');
  if (start < 0 || ENDS_AUTHORITY.test(before.slice(start + 3))) return false;
  const [authority = ''] = rest
    .filter((part) => typeof part === 'string')
    .join('')
    .split(ENDS_AUTHORITY, 1);
  return authority.includes('@');
}

/** Whether `text`, in the hole at `index`, would change where the URL points. */
export function movesUrl(before: string, text: string, parts: Parts, index: number): boolean {
  if (!/[/?#\\]/.test(text) || !isInCredentials(before, parts.slice(index + 1))) return false;
  const start = before.lastIndexOf('://');
  const user = before.slice(start + 3);
  // In `oci://${image}@sha256:…` the hole is no user, and the `@` is part of the path.
  if (!user.includes(':') && HOST_AND_PATH.test(user + text)) return false;
  return /[/?#]/.test(text) || ENDS_HOST_AT_BACKSLASH.test(before.slice(0, start));
}

export function percentEncoded(text: string): string {
  // It throws on half of a surrogate pair, which a trip through bytes replaces.
  return encodeURIComponent(Buffer.from(text).toString());
}
