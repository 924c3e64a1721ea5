import { fail } from '../../lib/errors/config-error.js';
import { pathsRead } from './grants.js';
import type { Stage } from './stage.js';

/** The SSM parameter in which the layer's ARN is published, if any. `setting` names the setting in an error. */
export function layerParameterOf(stage: Stage, setting: string): string | false {
  const { deployment, manifest } = stage;
  const name = deployment.settings.layerParameter ?? `/stagebind/${deployment.service}/${deployment.stage}/layer-arn`;
  const paths = [...(manifest.paths || []), ...pathsRead(stage, deployment.consumers)];
  const around = name && paths.find((path) => name.startsWith(path));
  if (around) fail({ code: 'option', name: setting, message: `${name} lies inside the config path ${around}` });
  return name;
}
