import { originOf } from '../chain/cursor.js';
import type { PlaceholderError } from '../chain/resolver.js';
import { solePlaceholder } from '../chain/template.js';
import { type ConfigIssue, messageOf } from '../errors/config-error.js';
import type { Property } from '../formats/property.js';
import { childName, isVariableName, writtenName } from '../names/property-name.js';
import { MASK } from '../schemas/secret-value.js';
import type { Advisor } from './advisor.js';
import { isUsable, type Problem, type Reading, someReading } from './reading.js';
import type { Secrecy } from './secrecy.js';
import { NO_MESSAGE, type Outcome, runSchema, type ZodIssue } from './zod-run.js';
import { wordIssue } from './zod-wording.js';

export interface Finding {
  readonly issue: ConfigIssue;
  readonly reading: Reading;
  /** A source that was not consulted, such as SSM at build time, may still put it right. */
  readonly open: boolean;
}

const LONGEST_QUOTE = 80;

/** Words what went wrong in one bind, keeping secrets out. */
export class Report {
  readonly findings: Finding[] = [];
  readonly #root: Reading;
  readonly #secrecy: Secrecy;
  readonly #advisor: Advisor;
  /** Readings whose names come from secret text, and the name that stands in for each. */
  readonly #standIns = new Map<Reading, string>();
  readonly #missing = new Set<Reading>();

  constructor(root: Reading, outcome: Outcome, secrecy: Secrecy, advisor: Advisor) {
    this.#root = root;
    this.#secrecy = secrecy;
    this.#advisor = advisor;
    this.#addProblems(root);
    this.#addOutcome(root, outcome);
  }

  #add(reading: Reading, issue: Omit<ConfigIssue, 'name'> & { name?: string | undefined }, open = false): void {
    const standIn = this.#standIns.get(reading);
    const named = standIn ? { ...issue, name: standIn, hints: [] } : { ...issue, name: issue.name ?? reading.name };
    this.findings.push({ issue: named, reading, open });
  }

  #addProblems(reading: Reading, standIn?: string): void {
    if (standIn) this.#standIns.set(reading, standIn);
    for (const problem of reading.problems) this.#addProblem(reading, problem);
    if (!reading.children) return;
    const below = standIn ?? (this.#secrecy.hides(reading) ? reading.name + MASK : undefined);
    for (const child of reading.children.values()) this.#addProblems(child, below);
  }

  #addProblem(reading: Reading, { quotes, placeholder, ...issue }: Problem): void {
    if (placeholder) {
      const worded = placeholderIssue(placeholder, reading.name, issue.origin, this.#secrecy, this.#advisor);
      this.#add(reading, worded, placeholder.reason === 'unset');
    } else if (quotes) {
      this.#add(reading, { ...issue, message: `${this.#quote(reading)} ${issue.message}`, hints: this.#via(reading) });
    } else {
      const keyIsSecret = issue.name && reading.containers?.some((text) => this.#secrecy.isSecretThroughout(text));
      this.#add(reading, keyIsSecret ? { ...issue, name: reading.name + MASK } : issue);
    }
  }

  #addOutcome(reading: Reading, outcome: Outcome): void {
    if (outcome.ok) return;
    for (const issue of outcome.issues) this.#addZodIssue(reading, issue);
    if (outcome.thrown) this.#addThrown(reading, outcome.thrown.error);
  }

  /** zod stops at an exception without saying where, so each part is run alone to find it and all other faults. */
  #addThrown(reading: Reading, error: unknown): void {
    if (!isUsable(reading)) return;
    let located = false;
    for (const child of reading.children?.values() ?? []) {
      if (!child.shape.schema) continue;
      const outcome = runSchema(child.shape.schema, child.value);
      located ||= !outcome.ok;
      this.#addOutcome(child, outcome);
    }
    if (located) return;
    if (reading.value === undefined) return this.#addMissing(reading);
    let cause = this.#secrecy.scrub(messageOf(error), this.#root);
    // Parsers quote fragments of their input, which no search for the whole secret would find.
    if (this.#secrecy.touches(reading)) cause = 'its message is withheld, as it may hold a secret';
    if (/synchronous parse/.test(messageOf(error)))
      cause = 'binding is synchronous, so refinements and transforms cannot be async';
    this.#add(
      reading,
      { code: 'invalid', message: `the schema threw: ${cause}`, origin: whereIs(reading) },
      hasUnsetPart(reading),
    );
  }

  #addZodIssue(from: Reading, issue: ZodIssue): void {
    let reading = from;
    let rest = issue.path;
    for (; isUsable(reading) && rest.length > 0; rest = rest.slice(1)) {
      const child = reading.children?.get(String(rest[0]));
      if (!child) break;
      reading = child;
    }
    if (!isUsable(reading)) return;
    if (
      issue.code === 'invalid_union' &&
      rest.length === 0 &&
      reading.chosen?.shape.schema &&
      reading.chosen.shape !== reading.shape
    ) {
      const { chosen, shape } = reading;
      const inner = shape.kind === 'union' ? issue.errors?.[shape.options.indexOf(chosen.shape)] : undefined;
      if (inner?.length) return inner.forEach((next) => void this.#addZodIssue(chosen, next));
    }
    // A Set reports its items without a path, and a union its options.
    const explained = someReading(reading, (part) => !isUsable(part));
    if (explained && (reading.value instanceof Set || issue.code === 'invalid_union' || issue.code === 'custom'))
      return;
    if (reading.value === undefined && (issue.code !== 'custom' || !reading.shape.optional)) {
      if (!reading.shape.fallback) return this.#addMissing(reading, issue);
    }

    const secret = this.#secrecy.hides(reading);
    const subject = reading.text !== undefined && !reading.children ? this.#quote(reading) : '';
    const custom = issue.message === NO_MESSAGE ? undefined : this.#secrecy.scrub(issue.message, this.#root);
    const words =
      custom === undefined ? `${subject} ${wordIssue(issue)}`.trim() : subject ? `${subject}: ${custom}` : custom;
    const message = reading.isSet || !reading.shape.fallback ? words : `the schema's default is invalid: ${words}`;
    const name = secret
      ? reading.name
      : rest.reduce<string>((at, key) => childName(at, typeof key === 'number' ? key : String(key)), reading.name);
    // A refinement of an object may blame any field for a value that is unset in another.
    const refined =
      issue.code === 'custom' &&
      (issue.path.length > 0 && !reading.children
        ? !ownsRefinement(reading) && hasUnsetPart(this.#root)
        : hasUnsetPart(reading));
    this.#add(
      reading,
      { code: 'invalid', name, message, origin: whereIs(reading), hints: this.#via(reading) },
      refined || !reading.isSet || reading.text === '',
    );
  }

  #addMissing(reading: Reading, issue?: ZodIssue): void {
    if (this.#missing.has(reading)) return;
    this.#missing.add(reading);
    const { name, property } = reading;
    const hints = this.#advisor.forMissing(name, this.#root);
    if (issue && issue.message !== NO_MESSAGE) hints.unshift(this.#secrecy.scrub(issue.message, this.#root));
    const message = property ? 'required, and its value is empty' : 'required, and no source sets it';
    this.#add(reading, { code: 'missing', message, origin: property?.origin, hints }, true);
  }

  #quote(reading: Reading): string {
    if (this.#secrecy.hides(reading)) return MASK;
    const { text = '' } = reading;
    return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
  }

  #via({ property }: Reading): string[] {
    const uses = property ? this.#secrecy.usesOf(property.container ?? property) : [];
    const origins = new Set(uses.flatMap((use) => use.property?.origin ?? []));
    return origins.size > 0 ? [`through placeholders, from ${[...origins].slice(0, 5).join(', ')}`] : [];
  }
}

function whereIs({ property, cursor, isSet }: Reading): string | undefined {
  const place = cursor.find(({ source }) => !source.variableNames) ?? cursor[0];
  return property?.origin ?? (isSet && place ? originOf(place.node) : undefined);
}

function hasUnsetPart(reading: Reading): boolean {
  return someReading(reading, (part) => !part.isSet);
}

function ownsRefinement({ shape: { schema }, value }: Reading): boolean {
  return schema !== undefined && !runSchema(schema, value).ok;
}

export function placeholderIssue(
  { reason, placeholder, holder }: PlaceholderError,
  name: string,
  origin: string | undefined,
  secrecy: Secrecy,
  advisor: Advisor,
): ConfigIssue {
  const key = placeholder.name;
  const shown = canShow(key, holder, secrecy);
  const subject = shown ? `the placeholder \${${key}}` : 'a placeholder';
  const hints = holder.origin === origin ? [] : [`it stands in ${writtenName(holder.path)} (${holder.origin})`];
  if (reason === 'cycle')
    return { code: 'placeholder', name, message: `${subject} leads back to itself`, origin, hints };
  if (reason === 'collection') {
    return { code: 'shape', name, message: `${subject} names a list or a map, where text is needed`, origin, hints };
  }
  hints.push(shown ? advisor.forPlaceholder(key) : 'if the text is meant as it is, write \\${ for ${');
  return { code: 'placeholder', name, message: `${subject} is not set`, origin, hints };
}

/** What looks like a placeholder inside a password is a piece of the password. */
function canShow(key: string, holder: Property, secrecy: Secrecy): boolean {
  return (
    !secrecy.isSecret(holder) ||
    solePlaceholder(holder.text) !== undefined ||
    (isVariableName(key) && key.includes('_'))
  );
}
