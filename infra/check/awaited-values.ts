// Some values come only with the deploy. Before it, what they may set counts as set.
import { type ImportTarget, maySet } from '../../lib/binding/names-read.js';
import type { LocatedIssue } from '../../lib/binding/report.js';
import { writtenName } from '../../lib/names/property-name.js';
import { lastPartOf, type RemoteLocation } from '../../lib/remote/remote-source.js';
import { meaningsOf } from '../../lib/remote/ssm/location.js';
import { pathOfParameter } from '../../lib/remote/ssm/source.js';
import type { Deployment } from '../deployment/deployment.js';
import type { Reads } from '../deployment/reads.js';
import { isAt, type StackValue } from '../deployment/stack-values.js';

export interface Awaited extends ImportTarget {
  /** The parameter or secret. */
  readonly name: string;
  /** Why it cannot be checked: `is made by the stack`. */
  readonly reason: string;
}

export function awaitedValues({ locations, deferred }: Reads, { stackValues = [] }: Deployment): Awaited[] {
  const ofStack = locations.flatMap((location) =>
    stackValues
      .filter((value) => isAt(location, value))
      .map((value) => ({ ...targetOf(value, location), name: value.name ?? '', reason: 'is made by the stack' })),
  );
  const reason = 'is named by a variable that only CloudFormation knows';
  return [...ofStack, ...deferred.map(({ name, prefix, as }) => ({ name, prefix, as, reason }))];
}

/** A parameter sets one name. A secret or a document may set any under its import's prefix. */
function targetOf({ kind, name = '' }: StackValue, location: RemoteLocation): ImportTarget {
  const { prefix = '', as, format } = location;
  if (kind === 'secret' || as || format) return { prefix, as };
  const { path = '' } = meaningsOf(location);
  const relativeName = name === location.name ? lastPartOf(name) : name.slice(path.length);
  return { as: prefix + writtenName(pathOfParameter(relativeName)) };
}

/** The first of these that may put an issue right. */
export function remedyFor({ open, issue, reading }: LocatedIssue, awaited: readonly Awaited[]): Awaited | undefined {
  const unset = reading.issues.flatMap(({ placeholder }) => placeholder?.placeholder.name ?? []);
  return awaited.find((target) => open && [issue.name, ...unset].some((name) => maySet(target, name)));
}
