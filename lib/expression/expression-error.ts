/** Its message never holds a value, which may be secret. */
export class ExpressionError extends Error {}

export function refuse(message: string): never {
  throw new ExpressionError(message);
}
