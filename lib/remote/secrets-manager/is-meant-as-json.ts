const SIGNS_OF_JSON = [
  // {"user": …, or the same with single quotes
  /^\{\s*("[^"]*"|'[^']*')\s*:/,
  // {user: "…, whose key has lost its quotes
  /^\{\s*[\w.-]+\s*:\s*["']/,
  // Braces around nothing, or around text that starts with a quote or a comment
  /^\{\s*(("|\/[/*]).*)?\}$/s,
];

/**
 * A generated password may start with `{` too. Broken JSON must still be an error, or its values would be lost in
 * silence, so this looks at the shape of the text rather than trying to parse it.
 */
export function isMeantAsJson(text: string): boolean {
  const trimmed = text.trim();
  return SIGNS_OF_JSON.some((sign) => sign.test(trimmed));
}
