// A project's variables as `adopt` finds them, whichever tool defines them.
import type { Consumer, DeclaredVariables, Deployment } from '../deployment/deployment.js';
import type { StoredValue } from './stored-values.js';

/** A part of a value. Its `text` is what it gives in the stage at hand, and may be secret. */
export type Piece = { readonly kind: 'text' | 'stage' | 'region'; readonly text: string } | StoredPiece;

export interface StoredPiece {
  readonly kind: 'stored';
  readonly text: string;
  readonly stored: StoredValue;
  /** The name that the project gives it. */
  readonly name: readonly Piece[];
  /** The keys that lead to the text, if the stored value is JSON. */
  readonly member: readonly string[];
  /** What it gives where it does not exist. */
  readonly fallback?: string | undefined;
}

/** What was noticed on the way to a value. */
export interface Notes {
  /** Why it cannot be written into a config file. */
  readonly stays?: string | undefined;
  /** A part of it is a secret that AWS does not hold. */
  readonly holdsSecret?: boolean | undefined;
  /** The stage chose it, as from a map of stages. */
  readonly isChosenByStage?: boolean | undefined;
  /** A stage that was not named has a value of its own for it, or may have. */
  readonly differsElsewhere?: boolean | undefined;
  /** It may differ each time that the framework works it out. */
  readonly isOpaque?: boolean | undefined;
  /** The type that YAML gave it, or a part of it. The framework itself turns every variable into text. */
  readonly writtenAs?: string | undefined;
  /** `the shell`, or a file. */
  readonly from?: string | undefined;
}

export interface Trace extends Notes {
  readonly pieces: readonly Piece[];
}

export interface AdoptedFunction extends Omit<Consumer, 'environment'> {
  /** Its own variables. */
  readonly own: DeclaredVariables;
  /** Why it cannot have the layer, if it cannot. */
  readonly withoutLayer?: string | undefined;
  /** Lambda@Edge takes none. */
  readonly hasNoVariables?: boolean;
  /** The plugin must be told to pass it over. */
  readonly needsExcluding?: boolean;
  /** Why it may not be able to read SSM. */
  readonly mayNotReachAws?: string | undefined;
  readonly hasOtherLayers?: boolean;
}

export interface StageVariables {
  readonly deployment: Deployment;
  /** What every function gets today. */
  readonly values: DeclaredVariables;
  readonly traces: ReadonlyMap<string, Trace>;
  readonly functions: readonly AdoptedFunction[];
}

export interface Project {
  readonly stages: readonly StageVariables[];
  /** Why a variable must stay where it is, whatever its value. `staying` are those that are known to. */
  pinOf(name: string, staying: ReadonlySet<string>): string | undefined;
  /** Whether a secret that stays still reaches a function as one of its real variables. */
  readonly keepsSecrets: boolean;
  /** The .env files of stages that were not named. */
  readonly otherDotenvs: readonly string[];
  /** What every function of a stage has once these variables have moved. */
  valuesWithout(moved: readonly string[], stage: StageVariables): DeclaredVariables;
}

export const textOf = (pieces: readonly Piece[]): string => pieces.map(({ text }) => text).join('');

export const storedIn = ({ pieces }: Trace): StoredPiece[] => pieces.filter((piece) => piece.kind === 'stored');

/** The variables that all functions share, and then each function's own. */
export const declaredIn = ({ values, functions }: StageVariables): DeclaredVariables[] => [
  values,
  ...functions.map(({ own }) => own),
];

export const valuesExcept = (moved: readonly string[], { values }: StageVariables): DeclaredVariables =>
  Object.fromEntries(Object.entries(values).filter(([name]) => !moved.includes(name)));
