import { setOwn } from '../formats/object.js';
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

export async function respond(
  all: ReadonlyMap<string, Definition>,
  { name, explain, reveal }: ConfigRequest,
): Promise<ConfigResponse> {
  const selected = [...all].filter(([own]) => name === undefined || own === name).sort(([a], [b]) => (a < b ? -1 : 1));
  if (selected.length === 0) {
    const names = [...all.keys()].sort();
    throw new RequestError(
      404,
      `No config is named ${JSON.stringify(name)}. The names are: ${names.join(', ')}`,
      names,
    );
  }
  const { snapshot, bindings } = await readTogether(selected.map(([, definition]) => definition));
  const { secrecy } = snapshot;
  const bound = selected.flatMap(([own, definition]) => {
    const binding = bindings.get(definition);
    return binding ? { name: own, ...binding } : [];
  });
  const asJson = (masked: boolean): Record<string, Json> =>
    Object.fromEntries(
      bound.map((each) => [each.name, jsonForm(each.value, each.reading, masked ? secrecy : undefined)]),
    );
  const masked = asJson(true);
  const version = versionOf(
    masked,
    bound.map(({ reading }) => reading),
    secrecy,
  );
  const response = { stage: snapshot.stage ?? 'default', version, config: reveal ? asJson(false) : masked };
  if (!explain) return response;
  const origins = {};
  for (const { reading, value } of bound)
    for (const leaf of leavesOf(reading, value, secrecy)) setOwn(origins, leaf.name, leaf.origin);
  return { ...response, origins };
}
