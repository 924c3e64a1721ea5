import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fail } from '../../lib/errors/config-error.js';

const DESCRIPTION = 'Written by stagebind for local runs. It holds no config, and may be deleted.';

/**
 * Makes the layer's module importable in a project, by every tool that looks in node_modules. The package only
 * passes on to the layer that `STAGEBIND_LAYER` names, so runs of different stages can share it.
 */
export function linkModule(root: string, name: string, exportNames: readonly string[]): void {
  const folder = join(root, 'node_modules', name);
  const manifest = join(folder, 'package.json');
  if (existsSync(manifest) && !readFileSync(manifest, 'utf8').includes(DESCRIPTION)) {
    const hints = ['give the config another name, with the setting `module`'];
    fail({ code: 'option', name, message: 'is also the name of an installed package', hints });
  }
  const exports = { import: './index.mjs', default: './index.cjs' };
  const named = exportNames.map(
    (own, index) => `const _${index} = all[${literal(own)}];\nexport { _${index} as ${literal(own)} };`,
  );
  const files = {
    'index.cjs': `const { existsSync } = require('node:fs');
const { createRequire } = require('node:module');
${loadFromLayer(name)}
module.exports = all;`,
    'index.mjs': `import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
${loadFromLayer(name)}
${named.join('\n')}${exportNames.includes('default') ? '' : '\nexport default all;'}`,
    'package.json': JSON.stringify(
      { name, version: '0.0.0', private: true, description: DESCRIPTION, main: './index.cjs', exports },
      null,
      2,
    ),
  };
  mkdirSync(folder, { recursive: true });
  for (const [file, text] of Object.entries(files)) replaceFile(join(folder, file), `${text}\n`);
}

const literal = JSON.stringify;

/** /opt is where Lambda has the layer, should this package end up in a function's zip or bundle. */
function loadFromLayer(name: string): string {
  const noLayer = `${name} comes from the config layer. Start this program with: npx stagebind run -- <command>`;
  return `const entry = (process.env.STAGEBIND_LAYER || '/opt') + ${literal(`/nodejs/node_modules/${name}/index.cjs`)};
if (!existsSync(entry)) throw new Error(${literal(noLayer)});
const all = createRequire(entry)(entry);`;
}

/** Another run may be reading the file just now. */
function replaceFile(path: string, text: string): void {
  if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, text);
  renameSync(draft, path);
}
