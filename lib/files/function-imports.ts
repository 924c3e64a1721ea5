// A layer holds one list of imports for all functions. A function's variables decide what it makes of that list.
import { Chain } from '../chain/chain.js';
import { valuesAt } from '../chain/cursor.js';
import { type ConfigIssue, fail } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';
import type { RemoteLocation } from '../remote/remote-source.js';
import { REMOTE_SOURCES } from '../remote/sources.js';
import type { Source } from '../sources/source.js';
import { type FileSet, isImport } from './file-set.js';

export interface UnsetVariable {
  readonly variable: string;
  readonly location: RemoteLocation;
}

export interface FunctionImports {
  /** The files' entries, with only the imports that it loads, each under its full name. */
  readonly entries: FileSet['entries'];
  /** With `leastPrivilege`: those that none of its configs reads. */
  readonly unloaded: readonly RemoteLocation[];
  /** Before a deploy: those whose names still hold a variable that only CloudFormation knows. */
  readonly deferred: readonly RemoteLocation[];
  /** Those that name nothing, because it lacks a variable. */
  readonly unset: readonly UnsetVariable[];
}

const VARIABLE = /\$\{(\w+)\}/g;

/** Of `sources`, only the variables count. */
export function functionImports(
  files: FileSet,
  sources: readonly Source[],
  mayBeAbsent?: (location: RemoteLocation) => boolean | undefined,
): FunctionImports {
  let chain: Chain | undefined;
  const lookUp = (name: string): Property | undefined => {
    chain ??= new Chain(sources.filter(({ kind, variableNames }) => kind === 'variables' && variableNames));
    return valuesAt(chain.findForPlaceholder(name))[0];
  };
  const isUnread = ({ readBy }: RemoteLocation): boolean => {
    const listed = readBy && configNamesIn(lookUp('STAGEBIND_CONFIGS'));
    return listed ? !listed.some((name) => readBy.includes(name)) : false;
  };

  const [unloaded, deferred, unset]: [RemoteLocation[], RemoteLocation[], UnsetVariable[]] = [[], [], []];
  const entries = files.entries.flatMap((entry): Source | RemoteLocation | [] => {
    if (!isImport(entry)) return entry;
    const absent = Object.entries(entry.variables ?? {}).find(([name, built]) => {
      // As in `db${SUFFIX:}`, a part that was built blank may stay so.
      const mayBeBlank = built === '' && entry.name !== `\${${name}}`;
      return !mayBeBlank && !(lookUp(name)?.text ?? built);
    })?.[0];
    if (isUnread(entry)) unloaded.push(entry);
    else if (absent) unset.push({ variable: absent, location: entry });
    else {
      const location = entry.variables ? filledIn(entry, lookUp) : entry;
      if (!location.variables) return mayBeAbsent?.(location) ? { ...location, optional: true } : location;
      deferred.push(location);
    }
    return [];
  });
  return { entries, unloaded, deferred, unset };
}

function configNamesIn(variable: Property | undefined): string[] | undefined {
  return variable?.text.trim() && !variable.deferred ? variable.text.split(/[,\s]+/) : undefined;
}

function filledIn(location: RemoteLocation, lookUp: (name: string) => Property | undefined): RemoteLocation {
  const { kind, origin, variables: built = {} } = location;
  const left: Record<string, null> = {};
  let isFunctionsOwn = false;
  const name = location.name.replace(VARIABLE, (_, variable: string) => {
    const { text = built[variable] ?? '', deferred, path } = lookUp(variable) ?? {};
    isFunctionsOwn ||= text !== built[variable];
    if (!deferred) return text;
    // With `envPrefix`, the variable has another name than the placeholder.
    left[String(path?.[0])] = null;
    return `\${${path?.[0]}}`;
  });
  if (Object.keys(left).length > 0) return { ...location, name, isFunctionsOwn, variables: left };
  const fault = REMOTE_SOURCES[kind].checkName(name);
  // The name is not quoted: the variable may hold the secret itself, by mistake.
  if (fault) fail({ code: 'import', name: location.name, message: fault, origin });
  return { ...location, name, isFunctionsOwn, variables: undefined };
}

/** One for each import that the function cannot do without. */
export function unsetIssues({ unset }: Pick<FunctionImports, 'unset'>): ConfigIssue[] {
  return unset
    .filter(({ location }) => !location.optional)
    .map(({ variable, location: { name, origin } }) => ({
      code: 'placeholder',
      name,
      message: `is imported, but the placeholder \${${variable}} is not set, or is blank`,
      origin,
      hints: [
        `set the variable ${variable}, or put optional: before the import`,
        `with stagebind.yml, \`environment: { ${variable}: {} }\` tells commands that CloudFormation sets it`,
        'with `leastPrivilege`, a function needs it only if one of its `configs` reads the import',
      ],
    }));
}
