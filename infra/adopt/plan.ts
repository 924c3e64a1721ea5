// Decides, variable by variable, what moves and what stays.
import { relaxed } from '../../lib/names/property-name.js';
import { refusalOf } from '../../lib/runtime/env-schema.js';
import { readKeysOf } from '../deployment/keys.js';
import { isNamedLikeSecret, looksSecret } from './secrets.js';
import { Speller, type Spelling, whyNotImportable } from './spelling.js';
import {
  type AdoptedFunction,
  declaredIn,
  type Project,
  type StageVariables,
  storedIn,
  type Trace,
} from './variables.js';

export interface Field {
  readonly name: string;
  readonly type: 'string' | 'boolean' | 'int' | 'secret';
  readonly isOptional: boolean;
}

export interface Move extends Field {
  /** How the base file spells it, if all stages share it. */
  readonly shared?: Spelling | undefined;
  /** Otherwise, by stage. */
  readonly byStage: ReadonlyMap<string, Spelling>;
}

export interface Stay {
  readonly name: string;
  readonly why: string;
  /** For a secret that only has to be stored: its field, and the stages that have it. */
  readonly secret?: Field & { readonly stages: readonly string[] };
}

export interface Plan {
  readonly moves: readonly Move[];
  readonly stays: readonly Stay[];
}

/** A variable in each stage that has it. */
type Occurrences = readonly { readonly stage: StageVariables; readonly trace: Trace }[];

/** `config` is the export name of the `defineEnv` that will hold the fields. Other configs read the variables in `inUse`. */
export function planAdoption(project: Project, config: string, inUse: readonly string[]): Plan {
  const { stages } = project;
  const names = [...new Set(stages.flatMap(({ traces }) => [...traces.keys()]))];
  const occurrencesOf = (name: string): Occurrences =>
    stages.flatMap((stage) => [stage.traces.get(name) ?? []].flat().map((trace) => ({ stage, trace })));

  const stays = new Map<string, Stay>();
  for (const name of names) {
    const ofOtherConfig = inUse.includes(name) ? 'a config that you have already reads it as a variable' : undefined;
    const why = ofOtherConfig ?? whyNotInConfig(name, names, stages) ?? whyFunctionNeedsIt(name, stages, config);
    const stay = why ? { name, why } : stayForValue(name, occurrencesOf(name), project);
    if (stay) stays.set(name, stay);
  }
  // One that stays may refer to another, which must then stay too.
  for (let before = -1; before < stays.size; ) {
    before = stays.size;
    for (const name of names.filter((each) => !stays.has(each) || stays.get(each)?.secret)) {
      const why = project.pinOf(name, new Set(stays.keys()));
      if (why) stays.set(name, { name, why });
    }
  }

  const speller = new Speller(stages);
  const moves = names
    .filter((name) => !stays.has(name))
    .map((name) => moveOf(name, occurrencesOf(name), stages, speller));
  return { moves, stays: names.flatMap((name) => stays.get(name) ?? []) };
}

const WEB_ADAPTER = /^(PORT|HOST|READINESS_CHECK_.*|ASYNC_INIT|REMOVE_BASE_PATH|RUST_LOG)$/;

function whyNotInConfig(name: string, names: readonly string[], stages: readonly StageVariables[]): string | undefined {
  const refusal = refusalOf(name);
  if (refusal) return refusal.why;
  if (/^(https?|no|all)_proxy$/i.test(name)) return 'Node may read it before the preload';
  const all = stages.flatMap(declaredIn);
  if (WEB_ADAPTER.test(name) && all.some(({ AWS_LAMBDA_EXEC_WRAPPER }) => AWS_LAMBDA_EXEC_WRAPPER === '/opt/bootstrap'))
    return 'the Lambda Web Adapter reads it before the preload';
  // `--require @sentry/aws-serverless/awslambda-auto` runs first, and reads SENTRY_DSN.
  const options = all.map(({ NODE_OPTIONS }) => NODE_OPTIONS);
  const required = options.join(' ').match(/(?<=(^|\s)(-r|--require)[\s=])\S+/g) ?? [];
  const module = required.find((each) => each.split(/\W+/).includes(name.toLowerCase().split('_')[0] ?? ''));
  if (module) return `${module} runs before the preload`;
  const twin = names.find((other) => other !== name && relaxed(other) === relaxed(name));
  return twin && `a config file could not tell it from ${twin}`;
}

function whyFunctionNeedsIt(name: string, stages: readonly StageVariables[], config: string): string | undefined {
  const whyNoPreload = ({ withoutLayer, configs, preload }: AdoptedFunction) =>
    withoutLayer ?? (preload === false || configs?.includes(config) === false ? 'opts out of the preload' : undefined);
  for (const each of stages.flatMap(({ functions }) => functions).filter(({ hasNoVariables }) => !hasNoVariables)) {
    if (each.own[name] === null) return `function ${each.name} removes it`;
    const why = each.own[name] === undefined && whyNoPreload(each);
    if (why) return `function ${each.name} ${why}, and so would not get it`;
  }
  return undefined;
}

function stayForValue(name: string, occurrences: Occurrences, { stages, keepsSecrets }: Project): Stay | undefined {
  const secrets = occurrences.filter(({ trace }) => isSecretInClear(trace, isSecretField(name, occurrences)));
  if (secrets.length > 0) {
    const from = [...new Set(secrets.map(({ trace }) => trace.from ?? 'the service'))].join(' and ');
    const isBlank = ({ stage }: Occurrences[number]) => String(stage.values[name]).trim() === '';
    const isOptional = !keepsSecrets || occurrences.length < stages.length || occurrences.some(isBlank);
    const withValue = occurrences.map(({ stage }) => stage.deployment.stage);
    return {
      name,
      why: `it is a secret, from ${from}`,
      secret: { name, type: 'secret', isOptional, stages: withValue },
    };
  }
  const whyOf = ({ stage, trace }: Occurrences[number]) => {
    const hasKeys = readKeysOf(stage.deployment.settings).length > 0;
    return (
      trace.stays ??
      storedIn(trace)
        .map((piece) => whyNotImportable(piece, hasKeys))
        .find(Boolean)
    );
  };
  const why = occurrences.map(whyOf).find(Boolean);
  return why ? { name, why } : undefined;
}

/** Whether a file would hold a secret, if it spelled this value out. */
function isSecretInClear(trace: Trace, isSecret: boolean): boolean {
  if (trace.isOpaque) return false;
  const stored = storedIn(trace);
  // Where a parameter exists, a file holds only its name. The space keeps `user:…@` and `token=…` from looking filled in.
  const spelled = trace.pieces.map((piece) =>
    piece.kind === 'stored' && piece.stored.text !== undefined ? ' ;' : piece.text,
  );
  const isAllStored =
    stored.length > 0 && stored.every((piece) => piece.stored.text !== undefined || piece.text === '');
  return Boolean(trace.holdsSecret) || looksSecret(spelled.join('')) || (isSecret && !isAllStored);
}

const isSecretField = (name: string, occurrences: Occurrences): boolean =>
  isNamedLikeSecret(name) || occurrences.some(({ trace }) => storedIn(trace).some(({ stored }) => stored.isSecret));

function moveOf(name: string, occurrences: Occurrences, stages: readonly StageVariables[], speller: Speller): Move {
  const isSecret = isSecretField(name, occurrences);
  const spellings = occurrences.map(
    ({ stage, trace }) => [stage.deployment.stage, speller.spell(name, trace, isSecret)] as const,
  );
  const isOptional = occurrences.length < stages.length;
  const isChosenByStage = occurrences.some(({ trace }) => trace.isChosenByStage);
  const differsElsewhere =
    occurrences.some(({ trace }) => trace.differsElsewhere) || spellings.some(([, each]) => each.namesStage);
  const areAlike = !isOptional && new Set(spellings.map(([, each]) => JSON.stringify(each))).size === 1;
  // One stage alone does not show what others would share with it.
  const isShared = areAlike && !differsElsewhere && (stages.length > 1 || !isChosenByStage);
  return {
    name,
    type: isSecret ? 'secret' : typeOf(name, occurrences),
    isOptional,
    shared: isShared ? spellings[0]?.[1] : undefined,
    byStage: new Map(isShared ? [] : spellings),
  };
}

const TYPED_TEXTS = [
  { type: 'boolean', writtenAs: 'boolean', text: /^(true|false)$/ },
  { type: 'int', writtenAs: 'number', text: /^(0|-?[1-9]\d{0,8})$/ },
] as const;

/** Certain only if YAML itself gives that type in every stage, and the functions' own variables fit it. */
function typeOf(name: string, occurrences: Occurrences): Field['type'] {
  const texts = occurrences.flatMap(({ stage }) => [
    stage.values[name],
    ...stage.functions.flatMap(({ own }) => own[name] ?? []),
  ]);
  const certain = TYPED_TEXTS.find(
    ({ writtenAs, text }) =>
      occurrences.every(
        ({ trace }) => trace.writtenAs === writtenAs && trace.pieces.length === 1 && storedIn(trace).length === 0,
      ) && texts.every((each) => text.test(String(each))),
  );
  return certain?.type ?? 'string';
}
