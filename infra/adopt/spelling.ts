// How a config file spells a traced value.

import { escapePlaceholders } from '../../lib/chain/template.js';
import { REMOTE_SOURCES } from '../../lib/remote/sources.js';
import { looksSecret } from './secrets.js';
import { declaredIn, type Piece, type StageVariables, type StoredPiece, type Trace, textOf } from './variables.js';

export interface Spelling {
  /** Absent where an import sets the variable by itself. */
  readonly value?: string | undefined;
  readonly imports: readonly string[];
  /** The stage's name is written out, in place of `${stage}`. */
  readonly namesStage: boolean;
}

/** `hasKeys`: the settings list some key, which is taken to be the one behind an alias. */
export function whyNotImportable(
  { stored, name, member, fallback = '' }: StoredPiece,
  hasKeys: boolean,
): string | undefined {
  const written = textOf(name);
  if (REMOTE_SOURCES[stored.kind].checkName(written) || name.some(({ kind }) => kind === 'stored'))
    return 'no import can name its parameter';
  if (!member.every((key) => /^[\w-]+$/.test(key)) || /[{}|]/.test(fallback)) return 'no placeholder can spell it';
  if (!stored.isSecret && stored.text?.includes('${')) return `${written} holds a \${, which an import would fill in`;
  if (stored.key?.includes('alias/') && !hasKeys)
    return `${written} is encrypted under ${stored.key}; put that key's ARN in the setting decryptKeys, and run adopt again`;
  return undefined;
}

/** A parameter of another region keeps the last part of its name, since emulators of SSM take an ARN only without `?as=`. */
const nameInArn = ({ stored: { kind, arn } }: StoredPiece) =>
  kind === 'path' ? /(?<=\/)[A-Za-z][\w-]*$/.exec(arn ?? '')?.[0] : undefined;

export class Speller {
  /** A variable STAGE wins over the stage itself in `${stage}`. */
  readonly #canSayStage: boolean;
  /** The name under which each stored value is imported, where a longer value holds it. */
  readonly #aliases = new Map<string, string>();

  constructor(stages: readonly StageVariables[]) {
    this.#canSayStage = stages.every((stage) =>
      declaredIn(stage)
        .flatMap(Object.entries)
        .every(([name, value]) => name.toLowerCase() !== 'stage' || value === stage.deployment.stage),
    );
  }

  spell(variable: string, { pieces }: Trace, isSecret: boolean): Spelling {
    const imports: string[] = [];
    const namesStage =
      !this.#canSayStage &&
      pieces.flatMap((piece) => (piece.kind === 'stored' ? piece.name : piece)).some(({ kind }) => kind === 'stage');
    /** A secret's fallback is dropped rather than written down. A stage without the parameter then gets an error. */
    const fallbackOf = ({ fallback }: StoredPiece) =>
      fallback && (isSecret || looksSecret(fallback)) ? undefined : fallback;
    const addImport = (piece: StoredPiece, option: string) =>
      imports.push(`${fallbackOf(piece) === undefined ? '' : 'optional:'}${this.#locationOf(piece)}?${option}`);

    const [first] = pieces;
    if (pieces.length === 1 && first?.kind === 'stored' && first.member.length === 0 && !nameInArn(first)) {
      addImport(first, `as=${variable}`);
      const fallback = fallbackOf(first);
      return { value: fallback && escapePlaceholders(fallback), imports, namesStage };
    }
    const value = this.#join(pieces, (piece) => {
      const [alias, fallback] = [this.#aliasOf(piece), fallbackOf(piece)];
      const own = nameInArn(piece);
      addImport(piece, own ? `prefix=${alias}.` : `as=${alias}`);
      return `\${${[alias, own ?? [], piece.member].flat().join('.')}${fallback === undefined ? '' : `:${fallback}`}}`;
    });
    return { value, imports, namesStage };
  }

  #join(pieces: readonly Piece[], spellStored: (piece: StoredPiece) => string = ({ text }) => text): string {
    const spell = (piece: Piece) => {
      if (piece.kind === 'stored') return spellStored(piece);
      if (piece.kind === 'region') return '${AWS_REGION}';
      return piece.kind === 'stage' && this.#canSayStage ? '${stage}' : escapePlaceholders(piece.text);
    };
    return pieces.map(spell).join('');
  }

  #locationOf({ stored, name }: StoredPiece): string {
    return REMOTE_SOURCES[stored.kind].scheme + (stored.arn ?? this.#join(name));
  }

  #aliasOf(piece: StoredPiece): string {
    const location = this.#locationOf(piece);
    const text = textOf(piece.name.filter(({ kind }) => kind === 'text'));
    const wanted = `imported.${(text.match(/[A-Za-z][A-Za-z\d]*/g) ?? ['value']).join('-').toLowerCase()}`;
    const taken = [...this.#aliases.values()].map((alias) => alias.replaceAll('-', ''));
    const isFree = !taken.includes(wanted.replaceAll('-', ''));
    const alias = this.#aliases.get(location) ?? (isFree ? wanted : `${wanted}-${taken.length + 1}`);
    this.#aliases.set(location, alias);
    return alias;
  }
}
