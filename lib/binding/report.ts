import { originOf } from '../chain/cursor.js';
import { type ConfigIssue, messageOf } from '../errors/config-error.js';
import { childName } from '../names/property-name.js';
import { MASK } from '../schemas/secret-value.js';
import { type Advisor, placeholderIssue } from './advisor.js';
import { isUsable, type RawIssue, type Reading, someReading } from './reading.js';
import type { Secrecy } from './secrecy.js';
import {
  CANNOT_BE_ASYNC,
  isAsyncError,
  NO_MESSAGE,
  type Outcome,
  runSchema,
  wordIssue,
  type ZodIssue,
} from './zod-run.js';

/** An issue, with the part of the config that it was found in. */
export interface LocatedIssue {
  readonly issue: ConfigIssue;
  readonly reading: Reading;
  /** A source that was not consulted, such as SSM at build time, may still put it right. */
  readonly open: boolean;
}

const LONGEST_QUOTE = 80;

/** Words what went wrong in one bind, keeping secrets out. */
export class Report {
  readonly located: LocatedIssue[] = [];
  readonly #root: Reading;
  readonly #secrecy: Secrecy;
  readonly #advisor: Advisor;
  /** Readings whose names come from secret text, and the name to show for each. */
  readonly #maskedNames = new Map<Reading, string>();
  readonly #missing = new Set<Reading>();
  readonly #hasInvalidParts = new Map<Reading, boolean>();
  #scrubber: ((message: string) => string) | undefined;

  constructor(root: Reading, outcome: Outcome, secrecy: Secrecy, advisor: Advisor) {
    this.#root = root;
    this.#secrecy = secrecy;
    this.#advisor = advisor;
    this.#addRawIssues(root);
    this.#addOutcome(root, outcome);
  }

  get issues(): ConfigIssue[] {
    return this.located.map(({ issue }) => issue);
  }

  #add(reading: Reading, issue: Omit<ConfigIssue, 'name'> & { name?: string | undefined }, open = false): void {
    const maskedName = this.#maskedNames.get(reading);
    const named = maskedName
      ? { ...issue, name: maskedName, hints: [] }
      : { ...issue, name: issue.name ?? reading.name };
    this.located.push({ issue: named, reading, open });
  }

  #addRawIssues(reading: Reading, maskedName?: string): void {
    if (maskedName) this.#maskedNames.set(reading, maskedName);
    for (const issue of reading.issues) this.#addRawIssue(reading, issue);
    if (!reading.children) return;
    const below = maskedName ?? (this.#secrecy.hides(reading) ? reading.name + MASK : undefined);
    for (const child of reading.children.values()) this.#addRawIssues(child, below);
  }

  #addRawIssue(reading: Reading, { quotes, placeholder, node: _node, ...issue }: RawIssue): void {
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

  /** Validates each part alone, for issues that zod reports without a path. Tells whether any part has one. */
  #addParts(reading: Reading): boolean {
    let found = this.#hasInvalidParts.get(reading);
    if (found !== undefined) return found;
    found = false;
    for (const child of reading.children?.values() ?? []) {
      const outcome = child.shape.schema && runSchema(child.shape.schema, child.value);
      if (outcome) this.#addOutcome(child, outcome);
      found ||= outcome?.ok === false;
    }
    this.#hasInvalidParts.set(reading, found);
    return found;
  }

  #addThrown(reading: Reading, error: unknown): void {
    if (!isUsable(reading) || this.#addParts(reading)) return;
    if (reading.value === undefined) this.#addMissing(reading);
    else {
      const message = `the schema threw: ${this.#causeOf(error, reading)}`;
      this.#add(reading, { code: 'invalid', message, origin: whereIs(reading) }, hasUnsetPart(reading));
    }
  }

  #causeOf(error: unknown, reading: Reading): string {
    if (isAsyncError(error)) return CANNOT_BE_ASYNC;
    // Parsers quote fragments of their input, however short.
    return this.#secrecy.touches(reading)
      ? 'its message is withheld, as it may hold a secret'
      : this.#scrub(messageOf(error));
  }

  #addZodIssue(from: Reading, issue: ZodIssue): void {
    const { reading, rest } = locate(from, issue.path);
    if (!isUsable(reading) || (reading.value instanceof Set && this.#addParts(reading))) return;
    const { chosen, shape } = reading;
    const ofOption = rest.length === 0 ? issuesOfChosenOption(reading, issue) : [];
    if (chosen && ofOption.length > 0) {
      for (const inner of ofOption) this.#addZodIssue(chosen, inner);
      return;
    }
    // A part that could not be read has been reported, and explains why the whole fails.
    if (/^(invalid_union|custom)$/.test(issue.code) && someReading(reading, (part) => !isUsable(part))) return;
    const isOptionalButRefused = shape.optional && issue.code === 'custom';
    const isMissing = reading.value === undefined && !shape.fallback && !isOptionalButRefused;
    if (isMissing) this.#addMissing(reading, issue);
    else this.#addInvalid(reading, issue, this.#secrecy.hides(reading) ? [] : rest);
  }

  #addInvalid(reading: Reading, issue: ZodIssue, rest: readonly PropertyKey[]): void {
    const isAboutText = reading.text !== undefined && !reading.children && issue.code !== 'invalid_key';
    const subject = isAboutText ? [this.#quote(reading)] : [];
    const words =
      issue.message === NO_MESSAGE
        ? [...subject, wordIssue(issue)].join(' ')
        : [...subject, this.#scrub(issue.message)].join(': ');
    const message = reading.isSet || !reading.shape.fallback ? words : `the schema's default is invalid: ${words}`;
    const name = rest.reduce<string>(
      (at, key) => childName(at, typeof key === 'number' ? key : String(key)),
      reading.name,
    );
    const open = !reading.isSet || reading.text === '' || (issue.code === 'custom' && this.#refinesUnsetPart(reading));
    this.#add(reading, { code: 'invalid', name, message, origin: whereIs(reading), hints: this.#via(reading) }, open);
  }

  /** The refinement of an object may blame one field for a value that is unset in another. */
  #refinesUnsetPart(reading: Reading): boolean {
    const { children, shape, value } = reading;
    if (children) return hasUnsetPart(reading);
    return shape.schema !== undefined && runSchema(shape.schema, value).ok && hasUnsetPart(this.#root);
  }

  #addMissing(reading: Reading, issue?: ZodIssue): void {
    if (this.#missing.has(reading)) return;
    this.#missing.add(reading);
    const { property } = reading;
    const hints = this.#advisor.forMissing(reading, this.#root);
    if (issue && issue.message !== NO_MESSAGE) hints.unshift(this.#scrub(issue.message));
    let message = property ? 'required, and its value is empty' : 'required, and no source sets it';
    if (reading.isNull) message = 'required, and a null removes its value';
    this.#add(reading, { code: 'missing', message, origin: property?.origin, hints }, true);
  }

  #scrub(message: string): string {
    this.#scrubber ??= this.#secrecy.scrubber(this.#root);
    return this.#scrubber(message);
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

/** zod lists the issues of every option of a union. Only those of the option that was read are of use. */
function issuesOfChosenOption({ shape, chosen }: Reading, { errors }: ZodIssue): readonly ZodIssue[] {
  return (chosen && shape.kind === 'union' && errors?.[shape.options.indexOf(chosen.shape)]) || [];
}

function whereIs({ property, cursor, isSet }: Reading): string | undefined {
  const place = cursor.find(({ source }) => !source.variableNames) ?? cursor[0];
  return property?.origin ?? (isSet && place ? originOf(place.node) : undefined);
}

function hasUnsetPart(reading: Reading): boolean {
  return someReading(reading, (part) => !part.isSet);
}

/** The deepest reading on one of zod's paths, and what is left of the path. */
function locate(reading: Reading, path: readonly PropertyKey[]): { reading: Reading; rest: readonly PropertyKey[] } {
  const follows = path.length > 0 && isUsable(reading) && !(reading.value instanceof Set);
  const child = follows ? reading.children?.get(String(path[0])) : undefined;
  return child ? locate(child, path.slice(1)) : { reading, rest: path };
}
