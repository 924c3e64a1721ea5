import type { Parameter } from '../../aws/parameter-path.js';
import type { Edit } from './edits.js';

/** One request to SSM. */
export interface Step {
  readonly name: string;
  /** Absent for a delete. */
  readonly put: Parameter | undefined;
  /** The edits that it has a part in. */
  readonly edits: readonly Edit[];
  /** It could lose a value unless every earlier put has been read back. */
  readonly waits: boolean;
}

export function putStep(put: Parameter, edits: readonly Edit[] = [], waits = false): Step {
  return { name: put.Name, put, edits, waits };
}

export function deleteStep(name: string, edits: readonly Edit[] = []): Step {
  return { name, put: undefined, edits, waits: true };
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

/**
 * The requests that carry out the edits, in the one order that every push takes. Nothing goes before its replacement is
 * stored, and a copy that wins goes after those that it hides. `documents` are the steps for packed documents.
 */
export function stepsFor(edits: readonly Edit[], documents: readonly Step[]): Step[] {
  const puts = edits.flatMap((edit) => edit.puts.map((put) => putStep(put, [edit])));
  const hasPlaceholder = ({ put }: Step) => put?.Type !== 'SecureString' && put?.Value.includes('${');
  const deletes = (shadowed: boolean) =>
    edits.flatMap((edit) =>
      edit.drops
        .filter((copy) => !copy.packed && copy.shadowed === shadowed)
        .map((copy) => deleteStep(copy.parameter.Name, [edit])),
    );
  return [
    ...puts.filter((step) => !hasPlaceholder(step)),
    ...puts.filter(hasPlaceholder),
    ...documents.filter(({ put }) => put),
    ...lastFirst(documents.filter(({ put }) => !put)),
    ...lastFirst(deletes(true)),
    ...lastFirst(deletes(false)),
  ];
}

/** So that a list shrinks from its end. */
const lastFirst = (steps: readonly Step[]) =>
  steps.toSorted((a, b) => b.name.localeCompare(a.name, 'en', { numeric: true }));
