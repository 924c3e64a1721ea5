// Looking into configs and their schemas.

export { containsSecret, isSecretField, partsOf, type Scalar, type ScalarShape, type Shape } from '../binding/shape.js';
export { shapeOf } from '../binding/shape-of.js';
export type { Declaration } from '../environment/declarations.js';
export { type Definition, definitionsOf } from '../runtime/definition.js';
export { MASK } from '../schemas/secret-value.js';
