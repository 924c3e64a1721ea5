import type { Segment } from '../../../lib/names/property-name.js';
import { serializePacked } from '../../../lib/remote/ssm/packed.js';
import type { Parameter } from '../../aws/parameter-path.js';
import type { Edit } from './edits.js';
import type { Removal } from './step.js';

export interface Entry {
  readonly written: readonly Segment[];
  readonly text: string;
  /** Present if the push gives it a new text or a new place. */
  readonly edit?: Edit | undefined;
}

const serialize = (entries: readonly Entry[]) => serializePacked(entries.map(({ written, text }) => [written, text]));

export const fitTogether = (entries: readonly Entry[], mostBytes: number): boolean =>
  Buffer.byteLength(serialize(entries)) <= mostBytes;

/** A packed document as a push is to leave it. */
export class PackedDocument {
  readonly name: string;
  readonly secure: boolean;
  readonly mostBytes: number;
  entries: Entry[] = [];
  /** What it held before the push, less the copies that other documents shadow. */
  readonly original: Entry[] = [];
  readonly removes: Removal[] = [];
  /** The documents that take in values which it has no more room for. */
  readonly receivers = new Set<PackedDocument>();
  /** It can be written before any other step, so others may safely hand it their values. */
  isOpen = true;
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

  holding(entries: readonly Entry[]): Parameter {
    return { Name: this.name, Value: serialize(entries), Type: this.secure ? 'SecureString' : 'String' };
  }
}
