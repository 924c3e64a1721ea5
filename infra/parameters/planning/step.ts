import type { Parameter } from '../../aws/parameter-path.js';
import type { StoredValue } from '../reading/stored.js';
import type { Edit } from './edits.js';

/** An old copy of a value goes, as part of an edit. */
export interface Removal {
  readonly edit: Edit;
  readonly copy: StoredValue;
}

/** One request to SSM. */
export interface Step {
  readonly name: string;
  /** Absent for a delete. */
  readonly put: Parameter | undefined;
  /** The edits whose new value it stores. */
  readonly stores: readonly Edit[];
  readonly removes: readonly Removal[];
  /** The steps that must come first, or a value would be lost or an older one show. */
  readonly after: Set<Step>;
}

export function putStep(put: Parameter, stores: readonly Edit[] = [], removes: readonly Removal[] = []): Step {
  return { name: put.Name, put, stores, removes, after: new Set() };
}

export function deleteStep(name: string, removes: readonly Removal[] = []): Step {
  return { name, put: undefined, stores: [], removes, after: new Set() };
}

/** What a path holds once these steps are taken. */
export function stateAfter(before: readonly Parameter[], steps: Iterable<Step>): Parameter[] {
  const state = new Map(before.map((parameter) => [parameter.Name, parameter]));
  for (const { name, put } of steps) {
    if (put) state.set(name, put);
    else state.delete(name);
  }
  return [...state.values()];
}

/** The edits that a step has a part in. */
export const editsOf = ({ stores, removes }: Step): Edit[] => [...stores, ...removes.map(({ edit }) => edit)];
