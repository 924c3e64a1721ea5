import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseEnv } from 'node:util';
import type { Framework } from './framework.js';
import { Unresolved } from './serverless-variables.js';

/** What the framework adds to its own environment from .env files. They can choose the AWS profile, too. */
export function dotenvVariables(
  root: string,
  stage: string,
  useDotenv: unknown,
  framework: Framework | undefined,
): Record<string, string | Unresolved> {
  const present = [`.env.${stage}`, '.env'].map((name) => join(root, name)).filter(existsSync);
  // Serverless 4 always loads both files. The others load the first that exists, and only when asked.
  const loadsBoth = framework?.name === 'serverless' && framework.major >= 4;
  const loaded = loadsBoth ? present : present.slice(0, useDotenv ? 1 : 0);
  const entries = loaded.toReversed().flatMap((path) => Object.entries(parseEnv(readFileSync(path, 'utf8'))));
  return Object.fromEntries(
    entries.map(([name, text = '']) => {
      const refersToOthers = text.includes('$');
      return [name, refersToOthers ? new Unresolved(`\${env:${name}}`, 'framework') : text];
    }),
  );
}
