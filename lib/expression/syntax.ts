import type { Placeholder, TemplatePart } from '../chain/template.js';
import type { Value } from './values.js';

export type Expression =
  | { readonly kind: 'literal'; readonly value: Value }
  | { readonly kind: 'string'; readonly parts: readonly TemplatePart[] }
  | { readonly kind: 'placeholder'; readonly placeholder: Placeholder }
  | { readonly kind: 'list'; readonly items: readonly Expression[] }
  | { readonly kind: 'map'; readonly entries: readonly (readonly [Expression, Expression])[] }
  /** `name`, `#name` or `@name`; with `args`, a call. Only a bare name can mean a member of `#this`. */
  | {
      readonly kind: 'name';
      readonly name: string;
      readonly bare: boolean;
      readonly args?: readonly Expression[] | undefined;
    }
  | { readonly kind: 'unary'; readonly operator: string; readonly operand: Expression }
  | { readonly kind: 'binary'; readonly operator: string; readonly left: Expression; readonly right: Expression }
  | { readonly kind: 'ternary'; readonly test: Expression; readonly yes: Expression; readonly no: Expression }
  | { readonly kind: 'step'; readonly target: Expression; readonly nullSafe: boolean; readonly step: Step };

export type Step =
  | { readonly kind: 'member'; readonly name: string; readonly args?: readonly Expression[] | undefined }
  | { readonly kind: 'index' | 'all' | 'first' | 'last' | 'project'; readonly inner: Expression };
