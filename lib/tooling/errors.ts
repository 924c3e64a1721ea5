// Raising and wording faults.

export {
  ConfigError,
  type ConfigIssue,
  fail,
  issuesOf,
  messageOf,
  printable,
  printableLines,
  renderIssue,
} from '../errors/config-error.js';
