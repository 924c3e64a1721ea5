import { valuesRead } from '../../lib/binding/reading.js';
import { shapeOfConfig } from '../../lib/environment/declarations.js';
import { importVariables } from '../deployment/import-names.js';
import type { Configs } from '../deployment/schema-module.js';
import { loadStage, snapshotOf } from '../deployment/stage.js';
import type { StageVariables } from './variables.js';

/** The fields that a `defineEnv` has already. */
export function fieldsDefined({ definitions }: Configs): string[] {
  const shapes = [...definitions.values()].filter(({ isEnv }) => isEnv).map(shapeOfConfig);
  return shapes.flatMap((shape) => (shape.kind === 'object' ? shape.fields.map(({ key }) => key) : []));
}

/** `APP_DB_HOST` sets `app.db.host` only while it is a real variable, and so it is with the name of an import. */
export async function variablesInUse(stages: readonly StageVariables[], configs: Configs): Promise<string[]> {
  const names: string[] = [];
  for (const { deployment, values } of stages) {
    const stage = await loadStage({ ...deployment, environment: values }, configs);
    const snapshot = await snapshotOf(stage, values, { transport: undefined });
    const others = [...configs.definitions.values()].filter(({ isEnv }) => !isEnv);
    const origins = others.flatMap((each) => [...valuesRead(snapshot.read(each))]).map(({ origin }) => origin);
    names.push(
      ...Object.keys(values).filter((name) => origins.includes(`variable ${name}`)),
      ...importVariables(stage.manifest).map(({ name }) => name),
    );
  }
  return names;
}
