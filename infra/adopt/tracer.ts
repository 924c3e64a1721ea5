// Finds out where each value of a serverless file comes from. Whatever is not plain text passes through the resolver
// as a mark, so that `${self:…}` and `${file(…)}` carry it along, and the finished value can be taken apart again.
import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { attempt } from '../../lib/chain/chain.js';
import { isPlainObject } from '../../lib/formats/object.js';
import { SSM_REFERENCE } from '../../lib/remote/secrets-manager/fetch.js';
import { DEFAULT_STAGE, Unresolved } from '../project/serverless-variables.js';
import { isNamedLikeSecret } from './secrets.js';
import type { StoredValue } from './stored-values.js';
import { type Notes, type Piece, type Trace, textOf } from './variables.js';

export interface TracerSources {
  readonly root: string;
  readonly stage: string;
  /** All the stages that are adopted. */
  readonly stages: readonly string[];
  readonly region: string;
  /** The lines of the .env files that the framework loads in this stage. */
  readonly dotenv: ReadonlyMap<string, { readonly text: string; readonly file: string }>;
  /** Each .env file that the framework loads in some stage, by that stage. `.env` itself is that of any other, `*`. */
  readonly dotenvByStage: ReadonlyMap<string, Readonly<Record<string, string>>>;
  /** The stages for which `params` sets one, `default` among them. None if a flag does. */
  stagesWithParam(name: string): readonly string[];
  /** Nothing until it has been read. */
  storedValue(name: string, region: string | undefined): StoredValue | undefined;
}

// Characters for private use, which no value holds.
const MARK = /\ue000(\d+)\ue001/;
const SSM = /^ssm(?:\(([^)]*)\))?:(.+)$/s;

export class Tracer {
  readonly #sources: TracerSources;
  readonly #marks: Trace[] = [];

  constructor(sources: TracerSources) {
    this.#sources = sources;
  }

  /** A resolved value, taken apart. */
  traceOf(value: unknown): Trace {
    const marked =
      typeof value === 'string' ? value : this.#mark({ writtenAs: typeof value, pieces: [] }) + String(value);
    const parts = marked.split(MARK).map((part, index): Trace => {
      return index % 2 === 1
        ? (this.#marks[Number(part)] as Trace)
        : { pieces: part ? [{ kind: 'text', text: part }] : [] };
    });
    const notes = parts.flatMap((part) => Object.entries(part).filter(([, value]) => value));
    return { ...Object.fromEntries(notes), pieces: parts.flatMap(({ pieces }) => pieces) };
  }

  readonly trace = (marked: string, usual: (reference: string) => unknown, fallback: () => unknown): unknown => {
    const { pieces, ...inherited } = this.traceOf(marked);
    const reference = textOf(pieces);
    if (SSM.test(reference)) return this.#noted(this.#fromSsm(marked, fallback), inherited);
    const isChosenByAws = pieces.some(({ kind }) => kind === 'region' || kind === 'stored');
    const value = this.#noted(this.#lookUp(reference, usual, fallback), inherited);
    if (isChosenByAws) return this.#noted(value, { stays: 'the region or a parameter decides which value it has' });
    if (!pieces.some(({ kind }) => kind === 'stage')) return value;
    const hasFallback = Object(fallback()).resolver !== 'nobody';
    const differsElsewhere = hasFallback || !this.#areAllAdopted(this.#choicesOf(pieces, usual));
    return this.#noted(value, { isChosenByStage: true, differsElsewhere });
  };

  /** What the stage chooses among: the keys of a map, or files. Nothing if that cannot be told. */
  #choicesOf(pieces: readonly Piece[], usual: (reference: string) => unknown): string[] | undefined {
    const at = pieces.findIndex(({ kind }) => kind === 'stage');
    const [before, after] = [textOf(pieces.slice(0, at)), textOf(pieces.slice(at + 1))];
    const [, folder = '', start] = /^file\(([^)]*\/)?([^)/]*)$/.exec(before) ?? [];
    if (start !== undefined) {
      const [end = ''] = after.split(/[/)]/);
      const files = attempt(() => readdirSync(resolve(this.#sources.root, folder))) ?? [];
      return files
        .filter((name) => name.startsWith(start) && name.endsWith(end))
        .map((name) => name.slice(start.length, name.length - end.length));
    }
    const map = /[.:]$/.test(before) && /^(\.|$)/.test(after) && usual(before.slice(0, -1));
    return isPlainObject(map) ? Object.keys(map) : undefined;
  }

  #areAllAdopted(stages: readonly string[] | undefined): boolean {
    return stages?.every((stage) => this.#sources.stages.includes(stage)) ?? false;
  }

  #lookUp(reference: string, usual: (reference: string) => unknown, fallback: () => unknown): unknown {
    const { stage, region, stagesWithParam } = this.#sources;
    const [, source, address = ''] = /^(\w+):(.*)$/s.exec(reference) ?? [];
    const ofRegion = () => this.#mark({ pieces: [{ kind: 'region', text: region }] });
    if (reference === 'sls:stage' || reference === 'opt:stage')
      return this.#mark({ pieces: [{ kind: 'stage', text: stage }] });
    if (reference === 'aws:region' || reference === 'opt:region') return ofRegion();
    if (reference === 'self:provider.region') return usual(reference) ?? ofRegion();
    if (source === 'env') return this.#fromEnv(address, fallback);
    const value = usual(reference) ?? (reference === 'self:provider.stage' ? DEFAULT_STAGE : fallback());
    const setFor = source === 'param' ? stagesWithParam(address) : undefined;
    if (source === 'opt' || setFor?.length === 0)
      return this.#noted(value, { stays: 'a flag of the deploy may set it' });
    const from = /^file\(\s*(?:\.\/)?(.+?)\s*\)/.exec(reference)?.[1];
    const isChosenByStage = setFor?.some((each) => each !== 'default');
    return this.#noted(value, {
      from,
      isChosenByStage,
      differsElsewhere: isChosenByStage && !this.#areAllAdopted(setFor),
    });
  }

  #fromEnv(name: string, fallback: () => unknown): unknown {
    const { dotenv, dotenvByStage, stages } = this.#sources;
    const setFor = [...dotenvByStage].filter(([, lines]) => name in lines).map(([stage]) => stage);
    const holdsSecret = isNamedLikeSecret(name) || undefined;
    const { text, file: from } = dotenv.get(name) ?? {};
    const shell = process.env[name];
    const value = shell ?? text;
    const marked = value === undefined ? fallback() : this.#mark({ pieces: [{ kind: 'text', text: value }] });
    // Where no .env file has it, it is there for whoever deploys to set, even if this shell does not.
    if (shell !== undefined || setFor.length === 0)
      return this.#noted(marked, {
        holdsSecret,
        from: 'the shell',
        stays: `the shell of whoever deploys decides it, by ${name}`,
      });
    const differsElsewhere = [...dotenvByStage].some(
      ([stage, lines]) => !stages.includes(stage) && lines[name] !== text,
    );
    return this.#noted(marked, {
      holdsSecret,
      from,
      isChosenByStage: setFor.some((stage) => stage !== '*'),
      differsElsewhere,
    });
  }

  #fromSsm(marked: string, fallback: () => unknown): unknown {
    const [, written = '', address = ''] = SSM.exec(marked) ?? [];
    const options = textOf(this.traceOf(written).pieces)
      .split(/\s*,\s*/)
      .filter(Boolean);
    const region = options.find((option) => !['raw', 'noDecrypt', this.#sources.region].includes(option));
    const { pieces } = this.traceOf(address.trim());
    const stored = this.#sources.storedValue(textOf(pieces), region);
    if (!stored || options.includes('noDecrypt')) return new Unresolved(marked, 'framework');

    const name = this.traceOf(address.trim().replace(SSM_REFERENCE, '')).pieces;
    const otherwise = fallback();
    const plainFallback =
      typeof otherwise !== 'object' && !MARK.test(String(otherwise)) ? String(otherwise) : undefined;
    const markOf = (value: unknown, member: readonly string[]): unknown => {
      if (isPlainObject(value))
        return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, markOf(each, [...member, key])]));
      const piece: Piece = { kind: 'stored', text: String(value), stored, name, member, fallback: plainFallback };
      // An ARN does not say which part of it is the stage.
      return this.#mark({
        pieces: [piece],
        isChosenByStage: Boolean(region) && pieces.some(({ kind }) => kind === 'stage'),
      });
    };
    const { text = plainFallback, isSecret } = stored;
    if (text === undefined) return this.#noted(otherwise, { stays: `${textOf(pieces)} does not exist` });
    const parsed =
      isSecret && !options.includes('raw') && text.startsWith('{') ? attempt(() => JSON.parse(text)) : undefined;
    return markOf(parsed ?? text, []);
  }

  /** The value, with the notes on each text in it. */
  #noted(value: unknown, notes: Notes): unknown {
    if (value instanceof Unresolved || value === null || !Object.values(notes).some(Boolean)) return value;
    if (typeof value !== 'object') return this.#mark({ ...notes, pieces: [] }) + this.#mark(this.traceOf(value));
    const members = Object.entries(value).map(([key, each]) => [key, this.#noted(each, notes)] as const);
    return Array.isArray(value) ? members.map(([, each]) => each) : Object.fromEntries(members);
  }

  #mark(trace: Trace): string {
    return `\ue000${this.#marks.push(trace) - 1}\ue001`;
  }
}
