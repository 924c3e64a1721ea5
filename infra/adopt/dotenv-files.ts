import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import dotenv from 'dotenv';
import { decode } from '../../lib/formats/decode.js';
import type { Deployment } from '../deployment/deployment.js';
import { dependsOn } from '../init/project.js';
import type { Project, StageVariables, Trace } from './variables.js';

const linesOf = (path: string) => dotenv.parse(decode(readFileSync(path), basename(path)));

/** The lines of these files, the first of which wins. */
export function dotenvLines(paths: readonly string[]): Map<string, { text: string; file: string }> {
  const lines = paths.toReversed().flatMap((path) => Object.entries(linesOf(path)).map((line) => ({ line, path })));
  return new Map(lines.map(({ line: [name, text], path }) => [name, { text, file: basename(path) }]));
}

/** Each stage that has a .env file, even one that was not named, with that file's lines. */
export function stageDotenvs(root: string): Map<string, Record<string, string>> {
  const files = readdirSync(root, { withFileTypes: true }).filter((entry) => !entry.isDirectory());
  const stages = files.flatMap(({ name }) => /^\.env\.([\w-]+)$/.exec(name)?.[1] ?? []);
  const own = stages.filter((stage) => !/^(example|sample|template|dist|defaults|local|vault|keys)$/.test(stage));
  return new Map(own.map((stage) => [stage, linesOf(join(root, `.env.${stage}`))]));
}

// These fill `$NAME` in from the shell, where dotenv itself leaves it as text.
const EXPANDERS = /^(dotenv-expand|dotenv-cli|@dotenvx\/dotenvx|next|vite)$/;

/** A project without a serverless file: each stage has `.env.<stage>`, laid over `.env`. */
export function dotenvProject(deployments: readonly Deployment[], root: string): Project {
  const ofStages = [...stageDotenvs(root).values()];
  const expands = dependsOn(root, EXPANDERS);
  const stages = deployments.map((deployment): StageVariables => {
    const paths = [`.env.${deployment.stage}`, '.env'].map((name) => join(root, name)).filter(existsSync);
    const lines = [...dotenvLines(paths)];
    const traces = lines.map(([name, { text, file }]): [string, Trace] => [
      name,
      {
        pieces: [{ kind: 'text', text }],
        from: file,
        isChosenByStage: ofStages.some((other) => name in other),
        stays: expands && /\$[{\w(]/.test(text) ? 'a tool of this project fills in its $' : undefined,
      },
    ]);
    const values = Object.fromEntries(lines.map(([name, { text }]) => [name, text]));
    return { deployment, values, traces: new Map(traces), functions: [{ name: '', own: deployment.environment }] };
  });
  return {
    stages,
    keepsSecrets: false,
    pinOf: () => undefined,
    // The files stay as they are, but the proof must hold without the lines that moved.
    valuesWithout: (moved, { values }) =>
      Object.fromEntries(Object.entries(values).filter(([name]) => !moved.includes(name))),
  };
}
