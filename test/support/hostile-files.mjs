const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');
const tenOf = (text) => Array(10).fill(text);

/** Files that pass a limit, each with words of the limit's message. All are bound untyped, from `app`. */
export const HOSTILE_FILES = {
  'a huge file': ['application.yml', `app: ${'x'.repeat(3_000_000)}`, 'bytes in a file'],
  'deep brackets': ['application.yml', `app: ${'['.repeat(500_000)}`, 'nesting'],
  'deep blocks': ['application.yml', `app:\n  ${'- '.repeat(50_000)}x`, 'nesting'],
  'deep JSON': ['application.json', `{"app":${'['.repeat(500_000)}`, 'nesting'],
  'a deep name': ['application.properties', `app${'.a'.repeat(500_000)}=1`, 'nesting'],
  'deep inline text': ['application.properties', `app.list=${'['.repeat(500_000)}`, 'nesting'],
  'many values': ['application.yml', `app: [${'1,'.repeat(900_000)}]`, 'values'],
  'many documents': ['application.yml', 'a: 1\n---\n'.repeat(200_000), 'documents'],
  'nested aliases': [
    'application.yml',
    `a0: &a0 [x]\n${lines(30, (n) => `a${n + 1}: &a${n + 1} [${tenOf(`*a${n}`)}]`)}`,
    'values',
  ],
  'a long text under aliases': [
    'application.yml',
    `a: &a ${'x'.repeat(1_000_000)}\napp: [${Array(1000).fill('*a')}]`,
    'characters in all',
  ],
  'a huge index': ['application.properties', 'app.list[4294967295]=x', 'items in a list'],
  'a long comma list': ['application.properties', `app.list=${','.repeat(1_000_000)}`, 'items in a list'],
  'a chain of placeholders': [
    'application.properties',
    `app=\${a0}\n${lines(5000, (n) => `a${n}=\${a${n + 1}}`)}`,
    'levels of placeholders',
  ],
  'nested placeholders': [
    'application.properties',
    `app=${'${a:'.repeat(200_000)}${'}'.repeat(200_000)}`,
    'levels of placeholders',
  ],
  'doubling placeholders': [
    'application.properties',
    `app=x\${a30}\na0=x\n${lines(30, (n) => `a${n + 1}=${tenOf(`\${a${n}}`).join('')}`)}`,
    'characters in a value',
  ],
  'placeholders for lists': [
    'application.yml',
    `app: \${a30}\na0: [x]\n${lines(30, (n) => `a${n + 1}: [${tenOf(`"\${a${n}}"`)}]`)}`,
    'values',
  ],
  'a map that holds itself': ['application.yml', 'app:\n  a: ${app}', 'limit'],
};
