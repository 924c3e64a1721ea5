import { everyReading, type Reading } from '../../../lib/binding/reading.js';
import { isEnvShape } from '../../../lib/binding/shape.js';
import type { Property } from '../../../lib/formats/property.js';
import type { CheckWarning, Subject } from './warning.js';

const SHELL_VARIABLES = new Set([
  ...['USER', 'USERNAME', 'LOGNAME', 'HOME', 'HOST', 'HOSTNAME', 'MAIL', 'SHELL', 'TERM', 'EDITOR', 'DISPLAY', 'OS'],
  ...['PATH', 'PWD', 'OLDPWD', 'LANG', 'LANGUAGE', 'TZ', 'TMP', 'TEMP', 'TMPDIR'],
]);

/** A field named `user` finds the shell's USER here and nothing in Lambda, and one named `path` finds Lambda's PATH. */
export function shellVariables(subject: Subject): CheckWarning[] {
  const readings = subject.roots.flatMap((root) => [...everyReading(root)]);
  return readings.flatMap((reading) => fromPlatform(reading) ?? fromShell(reading, subject) ?? []);
}

function fromPlatform({ name, property, cursor }: Reading): CheckWarning | undefined {
  const isByAccident = cursor.some(({ node, isLookAlike }) => isLookAlike && node.property === property);
  // A field named after AWS_LAMBDA_FUNCTION_NAME is no accident.
  if (!property || !isByAccident || nameOf(property).includes('LAMBDA_')) return undefined;
  return {
    code: 'shell-variable',
    name,
    message: `nothing sets it, so it takes the platform's own ${nameOf(property)}`,
    origin: property.origin,
    hints: ['set it in a config file, or give it a default'],
  };
}

function fromShell({ name, property }: Reading, { snapshot, variables, roots }: Subject): CheckWarning | undefined {
  if (!property) return undefined;
  // A developer's shell often has a DATABASE_URL too.
  const isEnvField = roots.some(({ shape, children }) => isEnvShape(shape) && children?.has(name));
  const chosen = snapshot.chain.sources.filter(({ kind, variableNames }) => kind === 'variables' && variableNames);
  const isShellsOwn = (value: Property) =>
    (isEnvField || SHELL_VARIABLES.has(nameOf(value))) && chosen.some(({ properties }) => properties.includes(value));
  const isDeployedAlike = (value: Property) => value.deferred || value.text === String(variables[nameOf(value)]);
  // A placeholder may well mean a variable that the function has too, with a value of its own.
  const mentioned = snapshot.secrecy.usesOf(property).flatMap((use) => use.property ?? []);
  const suspects = [property, ...mentioned.filter((value) => !(nameOf(value) in variables))];
  const variable = suspects.find((value) => isShellsOwn(value) && !isDeployedAlike(value));
  if (!variable) return undefined;
  let hint =
    variable === property ? 'give the config a prefix, or set envPrefix' : 'use a variable that the function has';
  if (isEnvField) hint = 'unset it, to check what the function will get';
  return {
    code: 'shell-variable',
    name,
    message: `is filled by the shell's own ${nameOf(variable)}, which a deployed function does not get`,
    origin: variable.origin,
    hints: [hint],
  };
}

const nameOf = ({ path }: Property) => String(path[0]);
