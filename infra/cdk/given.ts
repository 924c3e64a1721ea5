import { resolve } from 'node:path';
import { type Stack, Token } from 'aws-cdk-lib';
import { fail } from '../../lib/errors/config-error.js';
import type { Settings } from '../deployment/settings.js';
import type { Given } from './deployment.js';
import type { StagebindConfigProps } from './props.js';
import { opaque, refuseTokens } from './tokens.js';

/** This does not compile while a setting of the plugin has no prop. */
type WithEverySetting = StagebindConfigProps & Pick<StagebindConfigProps, Exclude<keyof Settings, 'functions'>>;

/** The props as plain data, with the settings spelled as the plugin's are. */
export function givenBy(props: WithEverySetting, stack: Stack): Given {
  const { root = '.', service, stage, gate = 'on-change', kmsKey, configFunction, ...settings } = props;
  refuseTokens({ service, stage, ...settings });
  if (!['on-change', 'always', 'off'].includes(gate))
    fail({ code: 'option', name: 'gate', message: 'must be on-change, always or off' });
  return {
    root: resolve(root),
    service,
    stage,
    region: Token.isUnresolved(stack.region) ? undefined : stack.region,
    settings: {
      ...settings,
      kmsKey: kmsKey && [kmsKey].flat().map((key) => opaque(typeof key === 'string' ? key : key.keyArn)),
      // Unlike `undefined`, `null` reaches the other process, and there overrides stagebind.yml.
      configFunction:
        configFunction === false ? null : configFunction && { name: 'ConfigFunction', ...Object(configFunction) },
    },
  };
}
