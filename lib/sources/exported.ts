// An exported variable must never be read back as a source, where it would hide a newer value. So STAGEBIND_EXPORTED
// lists them. Child processes inherit that list, and a checksum of each value shows when somebody else has replaced it.
import type { Variables } from './variables.js';

const LIST = 'STAGEBIND_EXPORTED';

/** The variables that stagebind did not put there. */
export function withoutExported(variables: Variables): Variables {
  if (variables[LIST] === undefined) return variables;
  const exported = [LIST, ...exportedNames(variables)];
  return Object.fromEntries(Object.entries(variables).filter(([name]) => !exported.includes(name)));
}

function exportedNames(variables: Variables): string[] {
  return (variables[LIST]?.split(',') ?? []).flatMap((entry) => {
    const [name = ''] = entry.split(':');
    const text = variables[name];
    return text !== undefined && entry === entryFor(name, text) ? name : [];
  });
}

/** Sets these variables in `target`. One without a text is removed, if it was exported before. */
export function exportVariables(texts: Variables, target: Record<string, string | undefined>): void {
  const exported = new Set(exportedNames(target));
  for (const [name, text] of Object.entries(texts)) {
    if (text === target[name]) continue;
    if (text !== undefined) {
      target[name] = text;
      exported.add(name);
    } else if (exported.delete(name)) delete target[name];
  }
  if (exported.size === 0) delete target[LIST];
  else target[LIST] = [...exported].map((name) => entryFor(name, target[name] ?? '')).join(',');
}

/** Returns a function that takes back what has been exported to `process.env` since this call. */
export function rememberExports(): () => void {
  const before = { ...process.env };
  return () => {
    for (const name of [...exportedNames(process.env), ...exportedNames(before), LIST]) {
      if (before[name] === undefined) delete process.env[name];
      else process.env[name] = before[name];
    }
  };
}

/** The checksum is FNV-1a, since loading node:crypto would cost a cold start more than all of this. */
function entryFor(name: string, text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return `${name}:${(hash >>> 0).toString(36)}`;
}
