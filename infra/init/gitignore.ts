import { join } from 'node:path';
import { type Changes, newlineOf, slashed } from './changes.js';

const FILE = '.gitignore';

/** Keeps a person's own values, and what a build makes, out of git. */
export function ignoreInGit(changes: Changes, configDir: string, outputFolders: readonly string[]): void {
  const localValues = slashed(changes.root, join(configDir, 'local.env'));
  const isInProject = !localValues.startsWith('../');
  if (!isInProject) changes.todo.push(`Keep ${localValues} out of git.`);
  const patterns = [...(isInProject ? [asPattern(localValues)] : []), ...outputFolders];
  if (changes.has(FILE))
    changes.edit(FILE, (text) => withPatterns(text, patterns), `Add ${patterns.join(', ')} to ${FILE}.`);
  else changes.create(FILE, withPatterns('', ['node_modules', ...patterns]));
}

const asPattern = (path: string) => path.replace(/^[#!]|[*?[\\]/g, '\\$&');

function withPatterns(text: string, patterns: readonly string[]): string {
  const present = text.split('\n').map((line) => line.trimEnd().replace(/^\/|\/$/g, ''));
  const missing = patterns.filter((pattern) => !present.includes(pattern));
  if (missing.length === 0) return text;
  const newline = newlineOf(text);
  const lastLineEnd = text === '' || text.endsWith('\n') ? '' : newline;
  return text + lastLineEnd + missing.join(newline) + newline;
}
