import { MASK } from '../schemas/secret-value.js';

// A parser or a custom message may quote only part of a secret, or change its case.
const FRAGMENT = 8;

const SHORTEST_BASE64 = 4;

/** Masks each secret in a message, plain or encoded, and any run of eight or more characters from one. */
export function maskerOf(secrets: Iterable<string>): (message: string) => string {
  const fold = (text: string) => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  const fragments = new Set<string>();
  for (const secret of secrets) {
    for (const form of new Set(formsOf(secret).filter(Boolean).map(fold))) {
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

/** The ways in which a client may have written a secret into a URL, a request body or a header. */
function formsOf(secret: string): string[] {
  const inJson = (text: string) => JSON.stringify(text).slice(1, -1);
  const bytes = Buffer.from(secret);
  // The URL encoders throw on half of a surrogate pair, which a trip through bytes replaces.
  const text = bytes.toString();
  const url = new URL('x://host');
  url.password = text;
  const inForm = new URLSearchParams({ '': text }).toString().slice(1);
  return [
    ...[secret.trim(), inJson(secret), inJson(inJson(secret))],
    ...[encodeURIComponent(text), encodeURI(text), url.password, inForm],
    ...base64Forms(bytes, 'base64'),
    ...base64Forms(bytes, 'base64url'),
  ];
}

/** Base64 takes three bytes at a time, so inside a longer text such as `user:password` a secret has one of three forms. */
function base64Forms(bytes: Buffer, alphabet: 'base64' | 'base64url'): string[] {
  const inside = [0, 1, 2].map((before) => {
    const encoded = Buffer.concat([Buffer.alloc(before), bytes]).toString(alphabet);
    // The characters at the edges also hold bits of the neighbours.
    return encoded.slice(Math.ceil((before * 4) / 3), Math.floor(((before + bytes.length) * 4) / 3));
  });
  return [bytes.toString(alphabet), ...inside].filter((form) => form.length >= SHORTEST_BASE64);
}
