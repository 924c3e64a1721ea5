import { existsSync, readFileSync } from 'node:fs';
import { join, resolve as resolvePath } from 'node:path';
import { type Document, isSeq, LineCounter, parseDocument } from 'yaml';
import { fail } from '../../lib/errors/config-error.js';
import { decode } from '../../lib/formats/decode.js';
import { explainYamlError } from '../../lib/formats/yaml.js';
import { Unresolved } from './serverless-variables.js';

// In the order in which the framework looks.
const EXTENSIONS = ['yml', 'yaml', 'json', 'js', 'mjs', 'cjs', 'ts'];

export function findServerlessFile(root: string, extensions = EXTENSIONS): string | undefined {
  return extensions.map((extension) => `serverless.${extension}`).find((name) => existsSync(join(root, name)));
}

export const isScript = (file: string): boolean => /\.[cm]?[jt]s$/.test(file);

export function parseServerlessText(text: string, name: string): Document.Parsed {
  const lineCounter = new LineCounter();
  // CloudFormation's short forms: !Ref, !GetAtt and the rest.
  const customTags = [...new Set(text.match(/![A-Z]\w+/g))].flatMap((tag) => {
    // These two may hold nothing but text and the framework's variables, and are then known after all.
    const resolve = (argument: unknown) => {
      if (tag === '!Sub' && typeof argument === 'string') return { 'Fn::Sub': argument };
      if (tag === '!Join' && isSeq(argument)) return { 'Fn::Join': argument.toJSON() };
      return new Unresolved(`${tag} ${argument}`, 'nobody');
    };
    return [{ tag, resolve }, ...(['seq', 'map'] as const).map((collection) => ({ tag, collection, resolve }))];
  });
  const document = parseDocument(text, {
    customTags,
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'silent',
  });
  const [error] = document.errors;
  if (error) {
    fail({
      code: 'syntax',
      name,
      message: `not valid YAML: ${explainYamlError(error)}`,
      origin: `${name}:${lineCounter.linePos(error.pos[0]).line}`,
    });
  }
  return document;
}

/** The data in a file that serverless.yml is or includes; nothing if it does not exist. */
export function readServerlessData(root: string, name: string): unknown {
  const path = resolvePath(root, name);
  if (!existsSync(path)) return undefined;
  return parseServerlessText(decode(readFileSync(path), name), name).toJS({ maxAliasCount: -1 });
}
