import * as z from 'zod';
import { bind, configError, load } from './fixtures.js';

/** Binds `app.v` from the text of a variable. */
export const fromText = async (text, schema) => (await bind({}, z.object({ v: schema }), { env: { APP_V: text } })).v;

/** Binds `app.v` from inline YAML. */
export const fromYaml = async (yaml, schema, options = {}) =>
  (await bind(`app:\n  v: ${yaml}\n`, z.object({ v: schema }), options)).v;

export const faults = async (pending) =>
  (await configError(pending)).issues.map(({ name, message }) => `${name}: ${message}`);

/** Loads one config file. A .env file is imported, as it is not read otherwise. */
export const withFile = (name, content) =>
  load({ ...(name === '.env' && { 'application.yml': 'spring.config.import: .env' }), [name]: content });

/** All that one file holds under `app`. */
export const readFile = async (name, content) => (await withFile(name, content)).bind('app', z.unknown());

/** Why a file is refused, and on which of its lines. */
export async function refusalOf(name, content) {
  const { issues, message } = await configError(withFile(name, content));
  const [file, line] = issues[0].origin.split(':');
  return { cause: issues[0].message, place: [file, Number(line)], message };
}

/** Binds `app.v` from inline YAML in several files, highest first. */
export async function fromLayers(layers, schema, options = {}) {
  const profiles = layers.map((_, index) => `p${index}`);
  const files = Object.fromEntries(layers.map((yaml, index) => [`application-p${index}.yml`, `app:\n  v: ${yaml}\n`]));
  return (await bind(files, z.object({ v: schema }), { ...options, profiles: profiles.toReversed() })).v;
}
