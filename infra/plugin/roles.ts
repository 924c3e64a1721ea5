import { isDeepStrictEqual } from 'node:util';
import { groupBy } from '../../lib/collections/groups.js';
import type { Consumer } from '../deployment/deployment.js';
import { dependsOnAny, ownerOfArn, referencesIn } from '../deployment/template.js';
import { onlyIf, policy } from '../mirror/resources/template.js';
import type { Host } from './host.js';
import { copyOf } from './template.js';

type StatementsOf = (consumers: readonly Consumer[]) => readonly object[];

interface InlinePolicy {
  readonly PolicyName?: unknown;
  readonly PolicyDocument?: { readonly Statement?: unknown };
}

/** Grants to the role that each function has in the template, whoever gave it that role. */
export class Roles {
  readonly #host: Host;
  readonly #consumers: readonly Consumer[];
  readonly #statementsOf: StatementsOf;
  /** The role that each function had when it was granted to. */
  readonly #granted = new Map<Consumer, unknown>();

  constructor(host: Host, consumers: readonly Consumer[], statementsOf: StatementsOf) {
    this.#host = host;
    this.#consumers = consumers;
    this.#statementsOf = statementsOf;
  }

  /** Where the template does not define the role, it prints the statements instead. */
  grant(): void {
    for (const consumer of this.#consumers) this.#granted.set(consumer, structuredClone(this.#roleOf(consumer)));
    const byRole = groupBy(
      this.#consumers,
      (each) => ownerOfArn(this.#roleOf(each)) ?? JSON.stringify(this.#roleOf(each) ?? null),
    );
    for (const [roleId, sharing] of byRole) {
      const statements = this.#statementsWithConditions(sharing);
      // A key whose own policy names the role, for one, cannot be named by the role.
      const circular = statements.filter((each) => dependsOnAny(each, [roleId], (id) => this.#host.resources[id]));
      const others = statements.filter((each) => !circular.includes(each));
      if (others.length > 0 && !this.#addTo(roleId, others))
        this.#print('notice', `does not change the custom role of ${namesOf(sharing)}`, others);
      const why = `cannot grant to the role of ${namesOf(sharing)} what refers to that role; use an AWS::IAM::Policy`;
      if (circular.length > 0) this.#print('warning', why, circular);
    }
  }

  /** A function under a condition may refer to resources that exist only under it. */
  #statementsWithConditions(sharing: readonly Consumer[]): object[] {
    const { resources } = this.#host;
    const conditionOf = (consumer: Consumer) => {
      const needsOne = referencesIn(this.#statementsOf([consumer])).some((id) => resources[id]?.Condition);
      return (needsOne && this.#host.resourceOf(consumer)?.Condition) || '';
    };
    return [...groupBy(sharing, conditionOf)].flatMap(([condition, group]) =>
      this.#statementsOf(group).map((statement) => onlyIf(condition, statement)),
    );
  }

  /** A plugin may have had a later word. One that moves a function into a nested stack keeps its role. */
  confirm(): void {
    const changed = this.#consumers.filter(
      (each) => this.#host.resourceOf(each) && !isDeepStrictEqual(this.#roleOf(each), this.#granted.get(each)),
    );
    const statements = this.#statementsOf(changed);
    if (statements.length > 0)
      this.#print('warning', `could not grant to the final role of ${namesOf(changed)}`, statements);
  }

  #roleOf(consumer: Consumer): unknown {
    return this.#host.resourceOf(consumer)?.Properties.Role;
  }

  #addTo(roleId: string, statements: readonly object[]): boolean {
    const { resources } = this.#host;
    const role = resources[roleId];
    const policies: unknown = role?.Properties?.Policies ?? [];
    if (role?.Type !== 'AWS::IAM::Role' || !Array.isArray(policies)) return false;
    // YAML's anchors let roles share a policy.
    const Policies: InlinePolicy[] = copyOf(policies);
    const added = copyOf(statements);
    const first = Policies[0]?.PolicyDocument?.Statement;
    if (Array.isArray(first)) first.push(...added);
    else Policies.push({ PolicyName: 'stagebind', PolicyDocument: policy(added) });
    resources[roleId] = { ...role, Properties: { ...role.Properties, Policies } };
    return true;
  }

  #print(level: 'notice' | 'warning', what: string, statements: readonly object[]): void {
    this.#host.log[level](`stagebind ${what}. It needs these statements:\n${JSON.stringify(statements, null, 2)}`);
  }
}

const namesOf = (consumers: readonly Consumer[]) => consumers.map(({ name }) => name).join(', ');
