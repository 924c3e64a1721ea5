import { pathToFileURL } from 'node:url';
import { Chain } from '../../../../lib/chain/chain.js';
import { Snapshot } from '../../../../lib/environment/snapshot.js';

// Functions keep the layer that they were deployed with, so these rules of the first release never change.

function parsePacked(text) {
  const { stagebind, values } = JSON.parse(text);
  const isSegment = (segment) => typeof segment === 'string' || Number.isInteger(segment);
  const isValue = ([path, value]) => typeof value === 'string' && path.length > 0 && path.every(isSegment);
  if (stagebind !== 1 || !values.every(isValue)) throw new Error('The first layer cannot read this document');
  return values;
}

const pathOf = (name) =>
  name.split('/').map((part) => (/^(0|[1-9]\d*)$/.test(part) ? Number(part) : part.replace(/_(\d+)_/g, '[$1]')));

/** Single parameters win, and then documents by name, the last first. The kind `custom` has no flat names. */
function sourcesOf(path, parameters) {
  const singles = [];
  const documents = [];
  for (const { Name, Value, Type } of parameters.toSorted((a, b) => (a.Name < b.Name ? -1 : 1))) {
    const name = Name.slice(path.length);
    const secret = Type === 'SecureString';
    const property = ([path, text]) => ({ path, text, origin: Name, secret, literal: secret });
    if (name.startsWith('_packed/')) documents.unshift(parsePacked(Value).map(property));
    else singles.push(property([pathOf(name), Value]));
  }
  return [singles, ...documents].map((properties) => ({ kind: 'custom', properties, group: path }));
}

/** What the first layer makes of a listing. With RELEASE set to a built checkout, that release's own code reads it. */
export async function firstLayer(path, parameters, emptyFolder) {
  const { RELEASE } = process.env;
  if (!RELEASE) return new Snapshot(new Chain(sourcesOf(path, parameters)), { profiles: [] });
  const { loadEnvironment } = await import(pathToFileURL(`${RELEASE}/dist/esm/lib/index.js`).href);
  const client = { send: async () => ({ Parameters: parameters }) };
  return loadEnvironment({ dir: emptyFolder, env: {}, ssm: { paths: [path], client } });
}
