import type { Secrecy } from '../binding/secrecy.js';
import { declarations } from '../environment/declarations.js';
import type { Snapshot } from '../environment/snapshot.js';
import { setOwn } from '../formats/object.js';
import type { State } from '../runtime/cache.js';
import { type Definition, readTogether } from '../runtime/definition.js';
import { type Json, jsonForm } from './json-form.js';
import { leavesOf } from './leaves.js';
import { versionOf } from './version.js';

export interface ConfigRequest {
  /** One config, by its export name. Default: all. */
  readonly name?: string | undefined;
  /** Adds `origins`. */
  readonly explain?: boolean | undefined;
  /** Asks for secrets in clear. It has effect only where the deployment allows it. */
  readonly reveal?: boolean | undefined;
}

export interface ConfigResponse {
  readonly stage: string;
  /** Changes when the config does. */
  readonly version: string;
  readonly config: Record<string, Json>;
  /** Where each property came from, by its canonical name. */
  readonly origins?: Record<string, string>;
}

/** A request that the config function cannot serve. */
export class RequestError extends Error {
  readonly status: number;
  /** For an unknown name: the names there are. */
  readonly names: readonly string[] | undefined;

  constructor(status: number, message: string, names?: readonly string[]) {
    super(message);
    this.name = 'RequestError';
    this.status = status;
    this.names = names;
  }
}

/** A ConfigResponse as text, with what its ETag is made of. */
export interface Answer {
  readonly json: string;
  readonly version: string;
  /** A value can move to another source without changing. */
  readonly originsDigest: string | undefined;
}

/** Answers requests for these configs. Each answer is worked out once for each snapshot. */
export function responder(all: ReadonlyMap<string, Definition>): (request: ConfigRequest) => Promise<Answer> {
  const answersBySnapshot = new WeakMap<Snapshot, Map<string, Answer>>();
  return async (request) => {
    const selected = select(all, request.name);
    const state = await readTogether(selected.values());
    const answers = answersBySnapshot.get(state.snapshot) ?? new Map<string, Answer>();
    // A config that is defined later may mark more values as secret.
    const key = JSON.stringify([request.name, !request.explain, !request.reveal, declarations().length]);
    const answer = answers.get(key) ?? answerOf(responseOf(selected, state, request));
    answersBySnapshot.set(state.snapshot, answers.set(key, answer));
    return answer;
  };
}

/** In order of name, so that the version does not depend on the order of exports. */
function select(all: ReadonlyMap<string, Definition>, name: string | undefined): Map<string, Definition> {
  const selected = [...all].filter(([own]) => name === undefined || own === name).sort(([a], [b]) => (a < b ? -1 : 1));
  if (selected.length > 0) return new Map(selected);
  const names = [...all.keys()].sort();
  throw new RequestError(404, `No config is named ${JSON.stringify(name)}. The names are: ${names.join(', ')}`, names);
}

function responseOf(
  selected: ReadonlyMap<string, Definition>,
  { snapshot, bindings }: State,
  { explain, reveal }: ConfigRequest,
): ConfigResponse {
  const { secrecy } = snapshot;
  const bound = [...selected].flatMap(([name, definition]) => {
    const binding = bindings.get(definition);
    return binding ? { name, ...binding } : [];
  });
  const asJson = (masking: Secrecy | undefined): Record<string, Json> =>
    Object.fromEntries(bound.map(({ name, value, reading }) => [name, jsonForm(value, reading, masking)]));
  const masked = asJson(secrecy);
  const readings = bound.map(({ reading }) => reading);
  const version = versionOf(masked, readings, secrecy);
  const response = { stage: snapshot.stage ?? 'default', version, config: reveal ? asJson(undefined) : masked };
  if (!explain) return response;
  const origins = {};
  for (const { reading, value } of bound)
    for (const leaf of leavesOf(reading, value, secrecy)) setOwn(origins, leaf.name, leaf.origin);
  return { ...response, origins };
}

function answerOf(response: ConfigResponse): Answer {
  const { version, origins } = response;
  return { json: JSON.stringify(response), version, originsDigest: origins && digest(origins) };
}

function digest(origins: object): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  return hash.update(JSON.stringify(origins)).digest('hex').slice(0, 8);
}
