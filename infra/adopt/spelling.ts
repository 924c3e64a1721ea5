// How a config file spells a traced value.

import { escapePlaceholders } from '../../lib/chain/template.js';
import { isInCredentials, percentEncoded } from '../../lib/formats/url-credentials.js';
import { REMOTE_SOURCES } from '../../lib/remote/sources.js';
import { looksSecret } from './secrets.js';
import { type Piece, type StageVariables, type StoredPiece, type Trace, textOf } from './variables.js';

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

export class Speller {
  /** A variable STAGE wins over the stage itself in `${stage}`. */
  readonly #canSayStage: boolean;
  /** The name under which each stored value is imported, where a longer value holds it. */
  readonly #aliases = new Map<string, string>();

  constructor(stages: readonly StageVariables[]) {
    this.#canSayStage = stages.every(({ deployment, values, functions }) =>
      [values, ...functions.map(({ own }) => own)]
        .flatMap(Object.entries)
        .every(([name, value]) => name.toLowerCase() !== 'stage' || value === deployment.stage),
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
    const addImport = (piece: StoredPiece, as: string) =>
      imports.push(`${fallbackOf(piece) === undefined ? '' : 'optional:'}${this.#locationOf(piece)}?as=${as}`);

    const [first] = pieces;
    if (pieces.length === 1 && first?.kind === 'stored' && first.member.length === 0) {
      addImport(first, variable);
      const fallback = fallbackOf(first);
      return { value: fallback && escapePlaceholders(fallback), imports, namesStage };
    }
    const value = this.#join(pieces, (piece, at) => {
      const [alias, fallback] = [this.#aliasOf(piece), fallbackOf(piece)];
      addImport(piece, alias);
      const filter = mayBeEncoded(pieces, at) ? '|url' : '';
      return `\${${[alias, ...piece.member].join('.')}${filter}${fallback === undefined ? '' : `:${fallback}`}}`;
    });
    return { value, imports, namesStage };
  }

  #join(
    pieces: readonly Piece[],
    spellStored: (piece: StoredPiece, at: number) => string = ({ text }) => text,
  ): string {
    const spell = (piece: Piece, at: number) => {
      if (piece.kind === 'stored') return spellStored(piece, at);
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

/** In a URL's user or password, where encoding changes nothing today. A rotation may then bring any character. */
function mayBeEncoded(pieces: readonly Piece[], at: number): boolean {
  const text = pieces[at]?.text ?? '';
  const rest = pieces.slice(at + 1).map((piece) => (piece.kind === 'stored' ? piece : piece.text));
  return isInCredentials(textOf(pieces.slice(0, at)), rest) && percentEncoded(text) === text;
}
