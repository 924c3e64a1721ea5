import { MASK } from '../schemas/secret-value.js';

// A parser or a custom message may quote only part of a secret, or change its case.
const FRAGMENT = 8;

/** Masks each secret in a message, and any run of eight or more characters from one. */
export function maskerOf(secrets: Iterable<string>): (message: string) => string {
  const fold = (text: string) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  const fragments = new Set<string>();
  for (const secret of secrets) {
    for (const form of [secret.trim(), JSON.stringify(secret).slice(1, -1)].filter(Boolean).map(fold)) {
      for (let at = 0; at <= Math.max(0, form.length - FRAGMENT); at++) fragments.add(form.slice(at, at + FRAGMENT));
    }
  }
  const mask = (part: string): string => {
    const folded = fold(part);
    let [result, hiddenUntil] = ['', -1];
    for (let at = 0; at < part.length; at++) {
      let length = FRAGMENT;
      while (length > 0 && !fragments.has(folded.slice(at, at + length))) length--;
      if (length > 0 && at > hiddenUntil) result += MASK;
      if (length > 0) hiddenUntil = Math.max(hiddenUntil, at + length);
      if (at >= hiddenUntil) result += part.charAt(at);
    }
    return result;
  };
  // Split at the mask, so that a short secret is not looked for inside an earlier one.
  return (message) => message.split(MASK).map(mask).join(MASK);
}
