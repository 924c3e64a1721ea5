// A value that is taken for a secret only stays where it is, so these err on that side.
import { variableWords } from '../../lib/names/property-name.js';

const SECRET_WORD =
  /^(.*(secrets?|passwords?|passwd|passphrase|tokens?|credentials?|(api|access|private|signing|encryption|license)key)|keys?|sk|pin|hmac|pass|pwd?|salt|pepper|private|dsn|webhook|cert|certificate|signature|pat|jwt|creds?|auth|authorization|connection)\d*$/;
// `SECRET_NAME` and `TOKEN_TTL` only speak of one.
const ABOUT_A_SECRET =
  /^(name|arn|table|bucket|queue|topic|region|ttl|timeout|expiry|expiration|expires|in|seconds|minutes|hours|days|ms|length|size|limit|rounds|header|enabled|type|algorithm|issuer|audience|domain|host|port|id)$/;
const ADDRESS = /^(url|uri|endpoint)$/;

export function isNamedLikeSecret(name: string): boolean {
  const words = variableWords(name).filter(Boolean);
  const last = words.at(-1) ?? '';
  if (words.includes('access') && words.includes('key')) return true;
  // To know a webhook's address is to be able to use it.
  if (ADDRESS.test(last)) return words.some((word) => /^(webhook|hook|secret|private|dsn)$/.test(word));
  return !ABOUT_A_SECRET.test(last) && words.some((word) => SECRET_WORD.test(word));
}

const SIGNS_OF_SECRET = [
  // A URL with a password, or with a key in place of the user
  /:\/\/[^\s/@:]*:[^\s@]+@|:\/\/\w{20,}@/,
  // A member of JSON, a query or a connection string
  /(password|passwd|pwd|secret|token|api_?key|private_?key|accountkey|sig)\w*["']?\s*[=:]\s*["']?[^\s"'&;,]/i,
  /-----BEGIN [A-Z ]*PRIVATE KEY/,
  /\b(AKIA|ASIA)[A-Z\d]{16}\b|\b([sr]k_(live|test)_|whsec_|xox[a-z]-|gh[pousr]_|github_pat_|sk-|SG\.|AIza)[\w.-]{8}|\beyJ[\w-]{8,}\.eyJ/,
  /hooks\.slack\.com\/|discord(app)?\.com\/api\/webhooks\/|\b(Bearer|Basic) \S{6}|[?&]key=[^\s&]|^[\w.-]+:[^\s@/]+@(tcp|unix)\(|^encrypted:/,
  // A long run of mixed letters and digits, or of hexadecimal ones
  /(?=[A-Za-z\d+]*\d)(?=[A-Za-z\d+]*[a-z])(?=[A-Za-z\d+]*[A-Z])[A-Za-z\d+]{28}|\b[\da-f]{32,}\b/,
];

export const looksSecret = (text: string): boolean => SIGNS_OF_SECRET.some((sign) => sign.test(text));
