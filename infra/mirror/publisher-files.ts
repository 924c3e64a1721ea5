import { type DeclaredVariables, type Deployment, splitVariables } from '../deployment/deployment.js';
import type { Stage } from '../deployment/stage.js';
import type { LayerFiles } from '../layer/layer-files.js';
import { artifactFiles } from '../package-files.js';
import { DEPLOYMENT_FILE, mirrorReaders } from './scope.js';

/** What goes into the publisher's zip. The functions' variables would not fit into its own 4 KB, so they are a file. */
export function publisherFiles(stage: Stage): LayerFiles {
  return { ...artifactFiles('publisher'), [DEPLOYMENT_FILE]: Buffer.from(describeForPublisher(stage)) };
}

/** As much of a deployment as it takes to check it, as JSON. It is the same on every machine. */
export function describeForPublisher(stage: Stage): string {
  const { deployment } = stage;
  const described: Omit<Deployment, 'root'> = {
    service: deployment.service,
    stage: deployment.stage,
    settings: { module: deployment.settings.module },
    environment: withoutReferences(deployment.environment),
    consumers: mirrorReaders(stage).map(({ name, configs, environment }) => ({
      name,
      configs,
      environment: withoutReferences(environment),
    })),
  };
  return JSON.stringify(described);
}

/** A variable that only CloudFormation knows counts as set, whatever it refers to. */
function withoutReferences(variables: DeclaredVariables): DeclaredVariables {
  const { known, deferred } = splitVariables(variables);
  return { ...known, ...Object.fromEntries(deferred.map((name) => [name, {}])) };
}
