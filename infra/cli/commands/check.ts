import type { LocatedIssue } from '../../../lib/binding/report.js';
import { isSecretField } from '../../../lib/binding/shape.js';
import { ConfigError, type ConfigIssue, issuesOf } from '../../../lib/errors/config-error.js';
import { checkDeploy } from '../../check/check-deploy.js';
import { warningsForPaths } from '../../check/warnings/stored-paths.js';
import type { CheckWarning } from '../../check/warnings.js';
import { keyInOtherAccount, keyInOtherRegion, writeKeyOf } from '../../deployment/keys.js';
import type { Place } from '../../deployment/place.js';
import { stagesToCheck } from '../../deployment/stage-names.js';
import { stageWarnings } from '../../deployment/stage-warnings.js';
import type { Context, Exit } from '../context.js';
import { mirrorWarnings } from '../mirror-access.js';
import { count, paint, print, printJson, sayError, UsageError, warn } from '../output.js';

interface Result {
  readonly stage: string;
  readonly ok: boolean;
  readonly issues: readonly ConfigIssue[];
  readonly warnings: readonly CheckWarning[];
  readonly place?: Place | undefined;
}

export async function check(context: Context, { all }: { all?: boolean }): Exit {
  const { stage: named, json } = context.flags;
  if (all && named) throw new UsageError('--all and --stage cannot be used together');
  const deployment = context.deployment();
  const stages = named ? [named] : await stagesToCheck(deployment, context.flags.offline === true);
  if (stages.length === 0) throw new UsageError('The settings name no stage to check; pass --stage');

  const results: Result[] = [];
  for (const stage of stages) {
    const { issues, warnings, place } = await checkOne(context, stage);
    results.push({ stage, ok: issues.length === 0, issues, warnings, place });
    if (json) continue;
    warn(warnings);
    if (issues.length > 0) sayError(new ConfigError(issues, stage));
    const notes = warnings.length > 0 ? `, ${count(warnings.length, 'warning')}` : '';
    print(
      `${stage}: ${issues.length === 0 ? paint('green', 'ok') : paint('red', count(issues.length, 'problem'))}${notes}`,
    );
  }
  const ok = results.every((result) => result.ok);
  if (json) printJson({ ok, stages: results });
  return ok ? 0 : 1;
}

async function checkOne(context: Context, name: string): Promise<Omit<Result, 'stage' | 'ok'>> {
  let aboutName: CheckWarning[] = [];
  try {
    const deployment = context.deployment(name);
    aboutName = await stageWarnings(deployment);
    const stage = await context.stageWithoutWarning(deployment);
    const place = await context.announceRead(stage);
    // Secrets belong in SSM, so offline their absence proves nothing.
    const excuses = ({ issue, open, reading }: LocatedIssue) =>
      Boolean(context.flags.offline && open && isSecretField(reading.shape) && issue.code !== 'invalid');
    const conditions = await context.conditions(deployment);
    const { issues, warnings, excused } = await checkDeploy(stage, {
      ...conditions,
      excuses,
      warnsOfChanges: deployment.settings.upgradeWarnings ?? true,
    });
    const unchecked = excused.map(
      ({ name: secret }): CheckWarning => ({
        code: 'unchecked',
        name: secret,
        message: 'is required, and was not checked against SSM',
      }),
    );
    // A path that cannot be read is among the issues.
    const isReadable = !issues.some(({ code }) => code === 'unavailable' || code === 'denied');
    const { transport } = conditions;
    const aboutPaths =
      transport && isReadable ? await warningsForPaths(stage, transport).catch((error) => void issuesOf(error)) : [];
    const aboutMirror = await mirrorWarnings(context, stage);
    const key = deployment.settings.mirror ? writeKeyOf(deployment.settings) : undefined;
    return {
      issues: [...issues, ...keyInOtherRegion(key, deployment.region)],
      warnings: [
        ...warnings,
        ...unchecked,
        ...(aboutPaths ?? []),
        ...aboutMirror,
        ...keyInOtherAccount(key, place?.account),
        ...aboutName,
      ],
      place,
    };
  } catch (error) {
    return { issues: issuesOf(error), warnings: aboutName };
  }
}
