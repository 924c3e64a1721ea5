import { groupBy } from '../../../lib/collections/groups.js';
import type { Segment } from '../../../lib/names/property-name.js';
import { PACKED_FOLDER, serializePacked } from '../../../lib/remote/ssm/packed.js';
import type { Parameter } from '../../aws/parameter-path.js';
import { copiesById, type StoredValue } from '../reading/stored.js';
import { mostBytesFor } from '../rules.js';
import type { Edit } from './edits.js';
import { deleteStep, putStep, type Step } from './steps.js';

interface Entry {
  readonly written: readonly Segment[];
  readonly text: string;
  /** Present if the push gives it a new text or a new place. */
  readonly edit?: Edit | undefined;
}

const serialize = (entries: readonly Entry[]) => serializePacked(entries.map(({ written, text }) => [written, text]));

export const fitTogether = (entries: readonly Entry[], mostBytes: number): boolean =>
  Buffer.byteLength(serialize(entries)) <= mostBytes;

/** A packed document as a push is to leave it. */
class PackedDocument {
  readonly name: string;
  readonly secure: boolean;
  readonly mostBytes: number;
  entries: Entry[] = [];
  /** What it held before the push, less the copies that other documents shadow. */
  readonly original: Entry[] = [];
  /** The edits that take a value out of it. */
  readonly removals: Edit[] = [];
  /** It gives up a value that is stored elsewhere first. So it is written after the others, and takes in none. */
  handsOver = false;
  isChanged = false;

  constructor(name: string, secure: boolean, mostBytes: number) {
    this.name = name;
    this.secure = secure;
    this.mostBytes = mostBytes;
  }

  hasRoomFor(more: readonly Entry[]): boolean {
    return fitTogether([...this.entries, ...more], this.mostBytes);
  }

  add(entries: readonly Entry[]): void {
    this.entries.push(...entries);
    this.isChanged = true;
  }

  remove(copy: StoredValue, edit: Edit): void {
    this.removals.push(edit);
    this.isChanged = true;
    // A text may be giving way to values that were cut from it.
    this.handsOver ||= copy === edit.winner && (edit.target !== undefined || copy.pieces.length > 0);
  }

  holding(entries: readonly Entry[]): Parameter {
    return { Name: this.name, Value: serialize(entries), Type: this.secure ? 'SecureString' : 'String' };
  }
}

export interface PackingOptions {
  readonly path: string;
  readonly parameters: readonly Parameter[];
  readonly advanced?: boolean | undefined;
}

/**
 * The writes to packed documents that the edits need. Values stay in their documents where they can, and the changes
 * to the values of one document all show at one write.
 */
export function packingSteps(edits: readonly Edit[], stored: readonly StoredValue[], options: PackingOptions): Step[] {
  const touchesDocuments = edits.some(({ packs, drops }) => packs || drops.some(({ packed }) => packed));
  return touchesDocuments ? new Packer(options).pack(edits, stored) : [];
}

class Packer {
  readonly #options: PackingOptions;
  readonly #documents: PackedDocument[] = [];
  /** For each document that had to be split, all its parts, itself included. */
  readonly #splits = new Map<PackedDocument, PackedDocument[]>();

  constructor(options: PackingOptions) {
    this.#options = options;
  }

  pack(edits: readonly Edit[], stored: readonly StoredValue[]): Step[] {
    this.#editInPlace(edits, stored);
    const overfull = this.#documents.filter((document) => !document.hasRoomFor([]));
    for (const document of overfull) document.handsOver = true;
    for (const document of overfull) this.#shrinkToFit(document);

    const unplaced = edits.filter(({ packs }) => packs && !packs.slot);
    for (const [secure, alike] of groupBy(unplaced, ({ target }) => target?.secure))
      this.#placeTogether(alike.map(entryOf), secure);
    return this.#steps();
  }

  #editInPlace(edits: readonly Edit[], stored: readonly StoredValue[]): void {
    const packed = stored.filter((value) => value.packed);
    const highest = new Set([...copiesById(packed).values()].map(([copy]) => copy));
    const replacing = new Map(edits.map((edit) => [edit.packs?.slot, edit]));
    const dropping = new Map(edits.flatMap((edit) => edit.drops.map((copy) => [copy, edit])));

    for (const [parameter, values] of [...groupBy(packed, ({ parameter }) => parameter)].reverse()) {
      const mostBytes = mostBytesFor(this.#options.advanced, parameter);
      const document = new PackedDocument(parameter.Name, values[0].secure, mostBytes);
      this.#documents.push(document);
      for (const value of values) {
        const entry = { written: value.written, text: value.text };
        const [replacement, removal] = [replacing.get(value), dropping.get(value)];
        if (highest.has(value)) document.original.push(entry);
        if (removal) document.remove(value, removal);
        // A stopped push may leave a second copy that another document shadows. It is left out of the rewrite.
        else if (!highest.has(value)) document.isChanged = true;
        else if (replacement && replacement.target?.text !== value.text) document.add([entryOf(replacement)]);
        else document.entries.push(entry);
      }
    }
  }

  /** Moves unchanged values out, which no function can notice. Splits the document if it is still too large. */
  #shrinkToFit(document: PackedDocument): void {
    const canMove = (entry: Entry) => !entry.edit && fitTogether([entry], mostBytesFor(this.#options.advanced));
    for (const entry of document.entries.filter(canMove).reverse()) {
      if (document.hasRoomFor([])) return;
      document.entries = document.entries.filter((other) => other !== entry);
      this.#place([entry], document.secure);
    }
    if (!document.hasRoomFor([])) this.#split(document);
  }

  #split(document: PackedDocument): void {
    const { entries } = document;
    const parts = [document];
    document.entries = [];
    for (const entry of entries) {
      let part = parts.find((each) => each.entries.length === 0 || each.hasRoomFor([entry]));
      if (!part) {
        part = this.#create(document.secure);
        part.handsOver = true;
        parts.push(part);
      }
      part.add([entry]);
    }
    this.#splits.set(document, parts);
  }

  /** New values that share a document appear at one write. */
  #placeTogether(entries: readonly Entry[], secure: boolean): void {
    if (fitTogether(entries, mostBytesFor(this.#options.advanced))) this.#place(entries, secure);
    else for (const entry of entries) this.#place([entry], secure);
  }

  #place(entries: readonly Entry[], secure: boolean): void {
    const roomy = this.#documents.filter(
      (each) => !each.handsOver && each.secure === secure && each.hasRoomFor(entries),
    );
    const document = roomy.find(({ isChanged }) => isChanged) ?? roomy[0] ?? this.#create(secure);
    document.add(entries);
  }

  #create(secure: boolean): PackedDocument {
    const { path, parameters, advanced } = this.#options;
    const taken = new Set([...parameters.map(({ Name }) => Name), ...this.#documents.map(({ name }) => name)]);
    const nameOf = (number: number) => `${path}${PACKED_FOLDER}${secure ? 'secure' : 'plain'}-${number}`;
    let number = 1;
    while (taken.has(nameOf(number))) number++;
    const document = new PackedDocument(nameOf(number), secure, mostBytesFor(advanced));
    this.#documents.push(document);
    return document;
  }

  #steps(): Step[] {
    const splitOff = new Set([...this.#splits.values()].flatMap((parts) => parts.slice(1)));
    const changed = this.#documents.filter((document) => document.isChanged && !splitOff.has(document));
    return changed
      .sort((a, b) => Number(a.handsOver) - Number(b.handsOver))
      .flatMap((document) => documentSteps(document, this.#splits.get(document) ?? [document]));
  }
}

function entryOf(edit: Edit): Entry {
  const { target, winner, address } = edit;
  const written = winner?.flat ? winner.written : (target?.written ?? address.path);
  return { written, text: target?.text ?? '', edit };
}

/**
 * Among documents, the last name wins. So when a document is split, its last part goes on showing all the old values
 * while the others are written beneath it, and its own write then shows all the new ones.
 */
function documentSteps(document: PackedDocument, parts: readonly PackedDocument[]): Step[] {
  const { name, entries, original, removals, handsOver } = document;
  if (entries.length === 0) return [deleteStep(name, removals)];
  const [top = document, ...beneath] = parts.toSorted((a, b) => (a.name < b.name ? 1 : -1));
  const stores = parts.flatMap((part) => part.entries.flatMap(({ edit }) => edit ?? []));
  return [
    ...(top === document ? [] : [putStep(top.holding(original))]),
    ...beneath.map((part) => putStep(part.holding(part.entries), [], true)),
    putStep(top.holding(top.entries), [...stores, ...removals], handsOver),
  ];
}
