import { attempt } from '../../../lib/chain/chain.js';
import { type Place, valuesAt, valuesUnder } from '../../../lib/chain/cursor.js';
import { isServerlessSyntax } from '../../../lib/chain/serverless-syntax.js';
import { type Placeholder, placeholdersIn } from '../../../lib/chain/template.js';
import type { Property } from '../../../lib/formats/property.js';
import { writtenName } from '../../../lib/names/property-name.js';
import { controlCursor } from '../../../lib/profiles/control-keys.js';
import { REMOTE_SOURCES } from '../../../lib/remote/sources.js';
import { jsonForm } from '../../../lib/serving/json-form.js';
import { isDotenv } from '../../../lib/sources/source.js';
import { importVariables } from '../../deployment/import-names.js';
import { localVariables } from '../../deployment/stage.js';
import { referenceRows } from '../../reference/rows.js';
import { importedVariables } from './unread-values.js';
import { type CheckWarning, type Subject, usesIn } from './warning.js';

/** To a shell, `${PORT:-8080}` has the default 8080. Here all after the colon is the default, so it is -8080. */
export function shellDefaults({ snapshot: { chain, secrecy } }: Subject): CheckWarning[] {
  const values = chain.sources.flatMap(({ properties }) => properties).filter(({ literal }) => !literal);
  return values.flatMap((value) =>
    placeholdersIn(value.text)
      .filter(hasShellOperator)
      .map((placeholder) => ({
        code: 'shell-default',
        name: writtenName(value.path),
        origin: value.origin,
        ...wording(placeholder, secrecy.isSecret(value)),
      })),
  );
}

function hasShellOperator({ fallback = '' }: Placeholder): boolean {
  // -1 is the usual way to say "no limit".
  return /^[-=?]/.test(fallback) && fallback !== '-1' && !fallback.startsWith('--');
}

function wording({ name, fallback = '' }: Placeholder, isSecret: boolean): Pick<CheckWarning, 'message' | 'hints'> {
  const operator = fallback.charAt(0);
  const [key, meant] = isSecret ? ['NAME', 'value'] : [name, fallback.slice(1)];
  const message = `the default of \${${key}:${operator}${meant}} is "${operator}${meant}", not what a shell would make of it`;
  if (operator === '?') return { message, hints: [`write \${${key}}, which is an error if it is not set`] };
  const ifNegative = /^-[\d.]/.test(operator + meant) ? [`for a negative number, write \${${key}: -${meant}}`] : [];
  return { message, hints: [`write \${${key}:${meant}}`, ...ifNegative] };
}

const PLACEHOLDER = /\$\{[A-Za-z_][\w.[\]-]*([:|][^}]*)?\}/;

/** Whether a .env value has what looks like a reference still in it. A password's `pa$word` does not. */
export const hasUnfilledReference = (text: string): boolean => PLACEHOLDER.test(text) || /\$[A-Z]+_[A-Z]/.test(text);

export const UNFILLED_REFERENCE =
  '${…} in a .env value stays as text, unless it is ${NAME} or $NAME for an earlier line';

/** A .env value takes only earlier lines of its file, and the default of a schema is text, whatever is in it. */
export function unexpandedPlaceholders({ stage }: Subject): CheckWarning[] {
  const common = {
    code: 'unexpanded-placeholder',
    hints: ['move the value to application.yml, where it is expanded'],
  } as const;
  const inDotenv = importedVariables(stage)
    .filter(({ text }) => hasUnfilledReference(text))
    .map(({ path, origin }) => ({
      ...common,
      name: writtenName(path),
      message: UNFILLED_REFERENCE,
      origin,
    }));
  const inDefaults = referenceRows(stage.definitions)
    .filter(({ shape }) => PLACEHOLDER.test(JSON.stringify(jsonForm(shape.fallback?.(), undefined, undefined))))
    .map(({ name }) => ({ ...common, name, message: "${…} in a schema's default stays as text" }));
  return [...inDotenv, ...inDefaults];
}

/** dotenv-expand and shells drop the backslash of `\$`. */
export function escapedDollars({ snapshot: { chain } }: Subject): CheckWarning[] {
  return chain.sources
    .flatMap((source) => (isDotenv(source) ? source.properties : []))
    .filter(({ text }) => text.includes('\\$'))
    .map(({ path, origin }) => ({
      code: 'escaped-dollar',
      name: writtenName(path),
      message: 'has \\$, and the backslash stays in the value',
      origin,
      hints: ['for a plain $, leave out the backslash and put the value in single quotes'],
    }));
}

/** With a variable ENV, `${env:JWT_SECRET}` is no error: it gives the value of ENV. */
export function serverlessLookAlikes(subject: Subject): CheckWarning[] {
  // One word, as in `${env:DEV}`, is likely a default.
  const isAddress = ({ fallback = '' }: Placeholder) => /[_./]|^(stage|region|accountId)$/.test(fallback);
  return usesIn(subject)
    .filter(({ placeholder }) => isServerlessSyntax(placeholder) && isAddress(placeholder))
    .map(({ placeholder: { name }, property, holder }) => ({
      code: 'serverless-syntax',
      name: writtenName(holder.path),
      message: `\${${name}:…} looks like Serverless syntax, but here gives the value of ${name}, from ${property?.origin}`,
      origin: holder.origin,
      hints: [`if that is meant, write \${${name}}`],
    }));
}

/** `stage: dev` in the base file, or the shell's STAGE, would put another stage's name into tables and imports. */
export function otherStageInPlaceholder({ snapshot: { chain, stage = '' } }: Subject): CheckWarning[] {
  const [value] = valuesAt(chain.findForPlaceholder('stage'));
  const resolved = value && attempt(() => chain.resolver.resolve(value));
  // The stage's own file or path may well give it another name, such as `production`.
  const isStagesOwn = value?.origin.startsWith(`application-${stage}.`) || value?.origin.includes(`/${stage}/`);
  if (!resolved || resolved.deferred || resolved.text === stage || isStagesOwn) return [];
  const usesStage = ({ literal, text }: Property) =>
    !literal && placeholdersIn(text).some(({ name }) => name === 'stage');
  if (!chain.sources.some(({ properties }) => properties.some(usesStage))) return [];
  const message = `is not the stage ${stage}, because a source sets stage to something else`;
  return [
    { code: 'other-stage', name: '${stage}', message, origin: value.origin, hints: ['remove or rename that value'] },
  ];
}

/** Imports are settled before SSM is read, and only an AWS location's name can use a function's own variables. */
export function skippedImports({ stage, snapshot: { chain }, variables, reads }: Subject): CheckWarning[] {
  const unnamed = reads.unset
    .filter(({ location }) => location.optional)
    .map(({ variable, location: { kind, name, origin } }) => ({
      text: `optional:${REMOTE_SOURCES[kind].scheme}${name}`,
      origin,
      unset: variable,
      isOwn: true,
    }));
  const skipped = (stage.skippedImports ?? []).map((each) => ({ ...each, isOwn: false }));
  return [...skipped, ...unnamed].flatMap(({ text, origin, unset, isOwn }) => {
    // The shell's variables are no function's.
    const isDeployed = ({ node, source: { kind } }: Place) =>
      kind === 'variables'
        ? !isOwn && Object.hasOwn(variables, String(node.property?.path[0]))
        : isOwn || kind !== 'platform';
    const [value] = valuesAt(chain.findForPlaceholder(unset).filter(isDeployed));
    if (!value) return [];
    const message = `is skipped: \${${unset}} is set by ${value.origin}, which is not known when imports are settled`;
    const hints = [`set ${unset} in the file that has the import, or as text in provider.environment`];
    return { code: 'skipped-import', name: text, message, origin, hints };
  });
}

/** The same for an import that was settled with a default, where a function has a variable that would have won. */
export function fixedImports({ stage, snapshot: { chain, secrecy }, variables }: Subject): CheckWarning[] {
  const built = localVariables(stage.deployment);
  const filledIn = importVariables(stage.manifest).map(({ name }) => name);
  const own = Object.keys(variables).filter((name) => String(variables[name]) !== built[name]);
  const isIgnored = ({ origin }: Property) => own.some((name) => origin === `variable ${name}`);
  const files = chain.sources.filter(({ kind }) => kind === 'file');
  return controlCursor(files, 'config.import')
    .flatMap(({ node }) => valuesUnder(node))
    .flatMap((item) => {
      const uses = secrecy.usesOf(item).filter(({ placeholder }) => !filledIn.includes(placeholder.name));
      const reached = new Set(uses.flatMap(({ property }) => property ?? []));
      // The loop also visits what it adds.
      for (const value of reached)
        for (const { property } of secrecy.usesOf(value)) if (property) reached.add(property);
      const variable = [...reached].find(isIgnored);
      const isSkipped = stage.skippedImports?.some(({ origin }) => origin === item.origin);
      if (!variable || isSkipped) return [];
      const message = `was settled when the layer was built, so the ${variable.origin} has no effect on it`;
      const hints = [
        `in the name of an AWS location, write \${${variable.path[0]}} itself, and each function fills it in`,
      ];
      return { code: 'fixed-import', name: item.text, message, origin: item.origin, hints };
    });
}
