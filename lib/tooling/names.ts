// Reading and spelling property names.

export { nearest } from '../names/nearest.js';
export {
  canonicalName,
  childName,
  elementsOf,
  isIndex,
  isWord,
  kebabCase,
  parameterName,
  parseName,
  relaxed,
  type Segment,
  variableName,
  writtenName,
} from '../names/property-name.js';
