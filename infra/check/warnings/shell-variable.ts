import { everyReading } from '../../../lib/binding/reading.js';
import type { Property } from '../../../lib/formats/property.js';
import type { CheckWarning, Subject } from './warning.js';

const SHELL_VARIABLES = new Set([
  ...['USER', 'USERNAME', 'LOGNAME', 'HOME', 'HOST', 'HOSTNAME', 'MAIL', 'SHELL', 'TERM', 'EDITOR', 'DISPLAY', 'OS'],
  ...['PATH', 'PWD', 'OLDPWD', 'LANG', 'LANGUAGE', 'TZ', 'TMP', 'TEMP', 'TMPDIR'],
]);

/** A field named `user` finds the shell's USER here and nothing in Lambda, and one named `path` finds Lambda's PATH. */
export function shellVariables({ roots, snapshot: { chain, secrecy }, variables }: Subject): CheckWarning[] {
  const valuesOf = (kind: string) => chain.sources.flatMap((source) => (source.kind === kind ? source.properties : []));
  const nameOf = ({ path }: Property) => String(path[0]);
  const platform = new Set(valuesOf('platform').filter((value) => !nameOf(value).includes('LAMBDA_')));
  const shell = new Set(
    valuesOf('variables').filter(
      (value) =>
        SHELL_VARIABLES.has(nameOf(value)) && value.text !== String(variables[nameOf(value)]) && !value.deferred,
    ),
  );

  const readings = roots.flatMap((root) => [...everyReading(root)]);
  return readings.flatMap(({ name, property, cursor }): CheckWarning[] => {
    if (!property) return [];
    const warning = (variable: Property, message: string, hint: string): CheckWarning[] => [
      { code: 'shell-variable', name, message, origin: variable.origin, hints: [hint] },
    ];
    if (platform.has(property) && cursor.some(({ node, isLookAlike }) => isLookAlike && node.property === property)) {
      const message = `nothing sets it, so it takes the platform's own ${nameOf(property)}`;
      return warning(property, message, 'set it in a config file, or give it a default');
    }
    // A placeholder may well mean a variable that Lambda has too.
    const mentioned = secrecy.usesOf(property).flatMap((use) => use.property ?? []);
    const fromShell = [property, ...mentioned.filter((value) => !(nameOf(value) in variables))].find((value) =>
      shell.has(value),
    );
    if (!fromShell) return [];
    const message = `is filled by the shell's own ${nameOf(fromShell)}, which a deployed function does not get`;
    return warning(fromShell, message, 'give the config a prefix, or set envPrefix');
  });
}
