export { parseListText, parseMapText } from '../formats/collection-text.js';
