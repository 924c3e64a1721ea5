import { spawnSync } from 'node:child_process';
import { relative } from 'node:path';
import { everyReading, type Reading } from '../../lib/binding/reading.js';
import { valuesAt, valuesUnder } from '../../lib/chain/cursor.js';
import { parseTemplate } from '../../lib/chain/template.js';
import type { Snapshot } from '../../lib/environment/snapshot.js';
import type { ConfigIssue } from '../../lib/errors/config-error.js';
import type { Property } from '../../lib/formats/property.js';
import { nearest } from '../../lib/names/nearest.js';
import { writtenName } from '../../lib/names/property-name.js';
import type { Stage } from '../deployment/stage.js';
import { referenceRows } from '../reference/rows.js';

export interface CheckWarning extends Omit<ConfigIssue, 'code'> {
  readonly code: 'unread-key' | 'exposed-secret' | 'ignored-file' | 'unchecked' | 'unknown-stage' | 'mirror-behind';
}

// Each suggestion scans every name in the schemas.
const MOST_SUGGESTIONS = 200;

export function warningsFor(stage: Stage, snapshot: Snapshot, roots: readonly Reading[]): CheckWarning[] {
  return [...exposedSecrets(snapshot), ...ignoredFiles(stage), ...unreadKeys(stage, snapshot, roots)];
}

function unreadKeys(stage: Stage, { chain, secrecy }: Snapshot, roots: readonly Reading[]): CheckWarning[] {
  const readings = roots.flatMap((root) => [...everyReading(root)]);
  const read = new Set<Property>();
  for (const { cursor, children, value, problems } of readings) {
    // A list shadows lower lists whole, and a fault has been reported already.
    const takesAll = (index: number) =>
      problems.length > 0 || (children !== undefined && (Array.isArray(value) || value instanceof Set) && index > 0);
    for (const [index, { node }] of cursor.entries()) {
      for (const property of takesAll(index) ? valuesUnder(node) : valuesAt(cursor.slice(index, index + 1)))
        read.add(property);
    }
  }
  const all = chain.sources.flatMap((source) => (source.variableNames ? [] : source.properties));
  for (const property of all)
    if (/^(stagebind|spring)\.(config|profiles)\b/i.test(writtenName(property.path))) read.add(property);
  const follow = (text: string): void => {
    for (const part of parseTemplate(text)) {
      if (typeof part === 'string') continue;
      follow(`${part.name} ${part.fallback ?? ''}`);
      for (const { node } of part.name ? chain.findForPlaceholder(part.name) : [])
        for (const used of valuesUnder(node)) read.add(used);
    }
  };
  for (const property of read) {
    if (!property.literal) follow(property.text);
    // A name that is itself built from placeholders is known only by resolving it.
    for (const use of secrecy.usesOf(property)) if (use.property) read.add(use.property);
  }

  const names = [...readings.map(({ name }) => name), ...referenceRows(stage.definitions).map(({ name }) => name)];
  return all
    .filter((property) => !read.has(property))
    .map(({ path, keyOrigin, origin }, index) => {
      const name = writtenName(path);
      const meant =
        index < MOST_SUGGESTIONS
          ? nearest(
              name,
              names.filter((other) => other !== name),
              String,
            )
          : undefined;
      return {
        code: 'unread-key',
        name,
        message: 'no schema reads this key',
        origin: keyOrigin ?? origin,
        hints: meant ? [`did you mean ${meant}?`] : [],
      };
    });
}

function exposedSecrets({ chain, secrecy }: Snapshot): CheckWarning[] {
  const holdsText = ({ text, literal }: Property) =>
    text !== '' &&
    (literal || parseTemplate(text).every((part) => typeof part === 'string') || /\$\{[^}]*:[^}$]/.test(text));
  return chain.sources.flatMap(({ kind, properties }) =>
    properties
      .filter(
        (property) =>
          (kind === 'file' || kind === 'ssm') &&
          !property.secret &&
          secrecy.isSecretAsWritten(property) &&
          holdsText(property),
      )
      .map(({ path, origin }): CheckWarning => {
        const message =
          kind === 'file'
            ? 'is a secret, but its value sits in a file, and so in the layer'
            : 'is a secret, but is not stored as a SecureString';
        return {
          code: 'exposed-secret',
          name: writtenName(path),
          message,
          origin,
          hints: ['store it with `stagebind push`'],
        };
      }),
  );
}

/** Someone's own overrides would otherwise be deployed for everyone. */
function ignoredFiles({ deployment: { root }, filePaths }: Stage): CheckWarning[] {
  if (filePaths.length === 0) return [];
  const input = filePaths.map((path) => `${relative(root, path)}\0`).join('');
  const { stdout } = spawnSync('git', ['check-ignore', '--stdin', '-z'], { cwd: root, input, encoding: 'utf8' });
  return (stdout ?? '')
    .split('\0')
    .filter(Boolean)
    .map((name) => ({
      code: 'ignored-file',
      name,
      message: 'git ignores this file, but it goes into the layer of this stage',
    }));
}
