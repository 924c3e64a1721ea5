import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import dotenv from 'dotenv';
import { decode } from '../../lib/formats/decode.js';
import type { Deployment } from '../deployment/deployment.js';
import { dependsOn } from '../init/project.js';
import { type Project, type StageVariables, type Trace, valuesExcept } from './variables.js';

const linesOf = (path: string) => dotenv.parse(decode(readFileSync(path), basename(path)));

/** The lines of these files, the first of which wins. */
export function dotenvLines(paths: readonly string[]): Map<string, { text: string; file: string }> {
  const lines = paths.toReversed().flatMap((path) => Object.entries(linesOf(path)).map((line) => ({ line, path })));
  return new Map(lines.map(({ line: [name, text], path }) => [name, { text, file: basename(path) }]));
}

const NO_STAGE = /^(example|sample|template|dist|defaults|local|vault|keys)$/;

/** The lines of each stage's .env file, even if the stage was not named. Those of `.env` itself are under `*`. */
export function dotenvsIn(root: string): Map<string, Record<string, string>> {
  const files = readdirSync(root, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
  return new Map(
    files.flatMap(({ name }) => {
      const [isDotenv, stage = '*'] = /^\.env(?:\.([\w-]+))?$/.exec(name) ?? [];
      return isDotenv && !NO_STAGE.test(stage) ? [[stage, linesOf(join(root, name))]] : [];
    }),
  );
}

// These fill `$NAME` in from the shell, where dotenv itself leaves it as text.
const EXPANDERS = /^(dotenv-expand|dotenv-cli|@dotenvx\/dotenvx|next|vite)$/;

/** A project without a serverless file: each stage has `.env.<stage>`, laid over `.env`. */
export function dotenvProject(deployments: readonly Deployment[], root: string): Project {
  const others = [...dotenvsIn(root)].filter(([name]) => !deployments.some(({ stage }) => stage === name));
  const expands = dependsOn(root, EXPANDERS);
  const stages = deployments.map((deployment): StageVariables => {
    const paths = [`.env.${deployment.stage}`, '.env'].map((name) => join(root, name)).filter(existsSync);
    const lines = [...dotenvLines(paths)];
    const traces = lines.map(([name, { text, file }]): [string, Trace] => [
      name,
      {
        pieces: [{ kind: 'text', text }],
        from: file,
        isChosenByStage: file !== '.env',
        differsElsewhere: others.some(([, other]) => (other[name] ?? text) !== text),
        stays: expands && /\$[{\w(]/.test(text) ? 'a tool of this project fills in its $' : undefined,
      },
    ]);
    const values = Object.fromEntries(lines.map(([name, { text }]) => [name, text]));
    return { deployment, values, traces: new Map(traces), functions: [{ name: '', own: deployment.environment }] };
  });
  return {
    stages,
    keepsSecrets: false,
    otherDotenvs: others.flatMap(([stage]) => (stage === '*' ? [] : `.env.${stage}`)),
    pinOf: () => undefined,
    // The files stay as they are, but the proof must hold without the lines that moved.
    valuesWithout: valuesExcept,
  };
}
