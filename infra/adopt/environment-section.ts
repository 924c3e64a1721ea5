import { type Document, isMap, isNode, isScalar, type Pair } from 'yaml';
import { solePlaceholder } from '../../lib/chain/template.js';
import { newlineOf } from '../init/changes.js';
import { indentAt } from '../init/yaml-edits.js';
import { parseServerlessText } from '../project/serverless-file.js';
import { splitAlternatives } from '../project/serverless-variables.js';

/** From, to, and what stands there instead. */
type Cut = readonly [start: number, end: number, text: string];

/** The alternatives of a map that comes whole from elsewhere: `${file(env.yml):${sls:stage}, self:custom.env}`. */
function addressesOf(value: unknown): string[] | undefined {
  const whole = isScalar(value) && !value.anchor ? solePlaceholder(String(value.value)) : undefined;
  const addresses = whole && splitAlternatives(whole.source.slice(2, -1));
  return addresses?.every((address) => /^(self:|file\()/.test(address)) ? addresses : undefined;
}

/** `provider.environment` as a serverless.yml spells it. It is edited as text, so that every other byte stays. */
export class EnvironmentSection {
  readonly #text: string;
  readonly #document: Document;
  readonly #section: Pair | undefined;
  /** `provider` has one entry a line, and nothing else shares it. */
  readonly #isInBlock: boolean;

  constructor(text: string, name: string) {
    this.#document = parseServerlessText(text, name);
    const provider = this.#document.get('provider', true);
    this.#text = text;
    this.#section = isMap(provider) ? entryOf(provider.items, 'environment') : undefined;
    this.#isInBlock = isMap(provider) && !provider.flow && !provider.anchor;
  }

  /** Why a variable cannot be taken out. */
  pinOf(name: string): string | undefined {
    const value = this.#section?.value;
    if (this.#isInBlock && addressesOf(value)) return undefined;
    const entry = isMap(value) ? entryOf(value.items, name) : undefined;
    if (!entry || !isMap(value)) return 'it has no line of its own under provider.environment';
    if (value.anchor || Object(entry.value).anchor) return 'another part of the file refers to it, by an anchor';
    const merged = value.items
      .filter(({ key }) => Object(key).source === '<<')
      .flatMap((each) => Object(each.value).toJS(this.#document));
    if (merged.some((map) => name in Object(map))) return 'a value that << merges in would take its place';
    const [start, end] = rangeOf(value);
    const hasComments = value.flow && /\s#.*\r?\n/.test(this.#text.slice(start, end));
    return hasComments ? 'its map is in braces, with comments that an edit would lose' : undefined;
  }

  /** `namesByStage` lists what each stage has now. */
  without(moved: readonly string[], namesByStage: readonly (readonly string[])[]): string {
    const section = this.#section;
    if (!section || moved.length === 0) return this.#text;
    const { value } = section;
    const cuts = isMap(value)
      ? this.#cutsInMap(section, value.items, moved)
      : this.#spelledOut(section, moved, namesByStage);
    return cuts
      .toSorted(([a], [b]) => b - a)
      .reduce((text, [start, end, next]) => text.slice(0, start) + next + text.slice(end), this.#text);
  }

  #cutsInMap(section: Pair, entries: readonly Pair[], moved: readonly string[]): Cut[] {
    const going = entries.filter(({ key }) => moved.includes(String(key)));
    const left = entries.filter((entry) => !going.includes(entry));
    if (!Object(section.value).flow) {
      const [start, end] = rangeOf(section.key);
      const heading = left.length === 0 ? [this.#lines(start, end + 1, 'environment')] : [];
      return [...heading, ...going.map((entry) => this.#lines(...spanOf(entry), String(entry.key)))];
    }
    // Each goes with the comma after it, and the last ones with the comma before.
    const lastLeft = left.at(-1);
    return going.map((entry): Cut => {
      const at = entries.indexOf(entry);
      const [start, end] = spanOf(entry);
      const [before, after] = [entries[at - 1], entries[at + 1]];
      if (lastLeft && at < entries.indexOf(lastLeft) && after) return [start, spanOf(after)[0], ''];
      return [before ? spanOf(before)[1] : start, end, ''];
    });
  }

  /** A map that comes whole from elsewhere becomes one line for each variable that stays. */
  #spelledOut(section: Pair, moved: readonly string[], namesByStage: readonly (readonly string[])[]): Cut[] {
    const [start, end] = spanOf(section);
    const left = [...new Set(namesByStage.flat())].filter((name) => !moved.includes(name));
    if (left.length === 0) return [this.#lines(start, end, 'environment')];
    const addresses = addressesOf(section.value) ?? [];
    const indent = newlineOf(this.#text) + indentAt(this.#text, start).repeat(2);
    const lines = left.map((name) => {
      const fallback = namesByStage.every((names) => names.includes(name)) ? '' : ', null';
      const members = addresses.map((address) => `${address}${address.endsWith(')') ? ':' : '.'}${name}`);
      return `${indent}${name}: ${JSON.stringify(`\${${members.join(', ')}${fallback}}`)}`;
    });
    return [[start, end, `environment:${lines.join('')}`]];
  }

  /** Takes out whole lines. A comment at the end stays, and says what it was about. */
  #lines(start: number, end: number, name: string): Cut {
    const text = this.#text;
    const lastCharacter = start + text.slice(start, end).trimEnd().length;
    const [rest = '', comment, newline = ''] = /^[^\n#]*?(#[^\r\n]*)?(\r?\n|$)/.exec(text.slice(lastCharacter)) ?? [];
    const indent = indentAt(text, start);
    return [
      start - indent.length,
      lastCharacter + rest.length,
      comment ? `${indent}${comment} (${name})${newline}` : '',
    ];
  }
}

const entryOf = (entries: readonly Pair[], name: string) => entries.find(({ key }) => String(key) === name);

const rangeOf = (node: unknown): readonly [number, number, number] => (isNode(node) && node.range) || [0, 0, 0];

const spanOf = ({ key, value }: Pair): [start: number, end: number] => [
  rangeOf(key)[0],
  Math.max(rangeOf(key)[1], rangeOf(value)[1]),
];
