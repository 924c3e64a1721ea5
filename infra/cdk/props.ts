import { resolve } from 'node:path';
import { type Stack, Token } from 'aws-cdk-lib';
import type { IRole } from 'aws-cdk-lib/aws-iam';
import { fail } from '../../lib/errors/config-error.js';
import { demandKeyArn } from '../deployment/keys.js';
import type { Settings } from '../deployment/settings.js';
import type { Given } from './deployment.js';
import { logicalIdOf, resourcesUnder } from './stack-resources.js';
import { opaque, refuseTokens } from './tokens.js';

/** Milliseconds, or text such as `30s`. */
type Duration = number | string;

/** The ARN or id of a KMS key, or a construct that is one. The ARN may be a token. */
type Key = string | { readonly keyArn: string };

/** What is left out is taken from `stagebind.yml`, which the command line reads too. */
export interface StagebindConfigProps {
  /** Names the stage's path in SSM: `/config/<service>/<stage>/`. */
  readonly service?: string;
  /** Chooses the files and the path in SSM. It has no default, so that no stack gets another's values by accident. */
  readonly stage: string;
  /** The folder of `stagebind.yml`, at which all other paths start. Default: the working folder. */
  readonly root?: string;
  /** The folder of the files. Default: `config`. */
  readonly dir?: string;
  /** Default: `<dir>/schema.ts`. */
  readonly schema?: string;
  /** The name under which functions import the schema module. Default: `app-config`. */
  readonly module?: string;
  /** Profiles to add after the stage. */
  readonly profiles?: readonly string[];
  /** The stages that `stagebind check` covers. */
  readonly stages?: readonly string[];
  /** Makes any other stage an error. `{ 'pr-*': 'preview' }` gives the stages that match a profile. */
  readonly knownStages?: readonly (string | Readonly<Record<string, string | readonly string[]>>)[];
  /** With `SHOP`, `app.port` is set by `SHOP_APP_PORT` and not by `APP_PORT`. */
  readonly envPrefix?: string;
  /** The last path wins. `false` turns SSM off. */
  readonly ssm?: false | { readonly paths?: readonly string[]; readonly transport?: 'sdk' | 'lean' };
  /** The customer-managed key that `push` and the mirror encrypt with. In a list, the others only decrypt. */
  readonly kmsKey?: Key | readonly Key[];
  /** The keys of imported secrets. Nothing is written with them. */
  readonly decryptKeys?: Key | readonly Key[];
  /** A function that is attached with `configs` loads, and is granted, only the imports that those read. */
  readonly leastPrivilege?: boolean;
  /** How long a load is served. Default: 60 s. */
  readonly ttl?: Duration | false;
  /** The limit for one load. Default: 3 s. */
  readonly timeout?: Duration;
  /** How long past its TTL the last good config is served while refreshes fail. Default: for ever. */
  readonly maxStale?: Duration;
  /** `false` turns off the line that a function logs at its first load and at each change. */
  readonly statusLog?: boolean;
  /** Adds V8's compiled code, made by this Node or by the binary given. */
  readonly compileCache?: boolean | string;
  /** Loads and validates the stage during init, before the handler's module. `defineEnv` needs no such setting. */
  readonly preload?: boolean;
  /** Keeps the last valid SSM values in S3, where the functions then read them. */
  readonly mirror?: boolean;
  /** The role of the mirror's publisher, or its ARN. The stack adds policies to it. Default: a new role. */
  readonly publisherRole?: IRole | string;
  /** Where the layer's ARN is published. Default: `/stagebind/<service>/<stage>/layer-arn`. */
  readonly layerParameter?: string | false;
  /** Adds a function that serves the bound config. `name` is its construct id, and its URL needs IAM. */
  readonly configFunction?:
    | boolean
    | { readonly name?: string; readonly url?: boolean; readonly allowReveal?: boolean };
  /**
   * When a deploy checks the config against live SSM. Default: `on-change`, which is whenever the layer or an attached
   * function changes. With `always`, every synth gives a new template.
   */
  readonly gate?: 'on-change' | 'always' | 'off';
  /** The role of the gate's function, or its ARN. The stack adds a policy to it. Default: a new role. */
  readonly gateRole?: IRole | string;
}

export interface AttachOptions {
  /** The configs that the function uses, by export name. Default: all. */
  readonly configs?: readonly string[] | undefined;
  /** Turns the preload on or off for this function. */
  readonly preload?: boolean | undefined;
}

/** This does not compile while a setting that a deploy reads has no prop. */
type WithEverySetting = StagebindConfigProps &
  Pick<StagebindConfigProps, Exclude<keyof Settings, 'functions' | 'upgradeWarnings'>>;

/** The props as plain data, with the settings spelled as the plugin's are. */
export function givenBy(props: WithEverySetting, stack: Stack): Given {
  const {
    root = '.',
    service,
    stage,
    kmsKey,
    decryptKeys,
    publisherRole,
    gateRole: _,
    configFunction,
    ...settings
  } = props;
  refuseTokens({ service, stage, ...settings });
  if (!['on-change', 'always', 'off'].includes(settings.gate ?? 'on-change'))
    fail({ code: 'option', name: 'gate', message: 'must be on-change, always or off' });
  return {
    root: resolve(root),
    service,
    stage,
    region: Token.isUnresolved(stack.region) ? undefined : stack.region,
    settings: {
      ...settings,
      kmsKey: keysOf(kmsKey, 'kmsKey', stack),
      decryptKeys: keysOf(decryptKeys, 'decryptKeys', stack),
      publisherRole: publisherRole && opaque(typeof publisherRole === 'string' ? publisherRole : publisherRole.roleArn),
      // Unlike `undefined`, `null` reaches the other process, and there overrides stagebind.yml.
      configFunction:
        configFunction === false ? null : configFunction && { name: 'ConfigFunction', ...Object(configFunction) },
    },
  };
}

function keysOf(given: Key | readonly Key[] | undefined, name: string, stack: Stack): (string | object)[] | undefined {
  if (given === undefined) return undefined;
  const keys = resourcesUnder(stack.node.root).filter(({ cfnResourceType }) =>
    cfnResourceType.startsWith('AWS::KMS::'),
  );
  const typeOf = (id: string) => keys.find((each) => logicalIdOf(each) === id)?.cfnResourceType;
  return [given].flat().map((key) => {
    const arn = typeof key === 'string' ? key : key.keyArn;
    demandKeyArn('aliasName' in Object(key) ? 'alias/' : stack.resolve(arn), name, typeOf);
    return opaque(arn);
  });
}
