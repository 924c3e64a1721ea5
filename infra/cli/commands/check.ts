import type { Finding } from '../../../lib/binding/report.js';
import { ConfigError, type ConfigIssue, issuesOf } from '../../../lib/errors/config-error.js';
import { nearest } from '../../../lib/names/nearest.js';
import { checkStage } from '../../check/check-stage.js';
import type { CheckWarning } from '../../check/warnings.js';
import { profileNames } from '../../deployment/stage-names.js';
import type { Context, Exit } from '../context.js';
import { count, paint, print, printJson, sayError, warn } from '../output.js';
import { UsageError } from '../usage-error.js';

interface Result {
  readonly stage: string;
  readonly ok: boolean;
  readonly issues: readonly ConfigIssue[];
  readonly warnings: readonly CheckWarning[];
}

export async function check(context: Context, { all }: { all?: boolean }): Exit {
  const { stage: named, json } = context.flags;
  if (all && named) throw new UsageError('--all and --stage cannot be used together');
  const deployment = context.deployment();
  const profiles = await profileNames(deployment);
  const found = profiles.stages.length > 0 ? profiles.stages : [deployment.stage];
  const stages = named ? [named] : (deployment.settings.stages ?? found);

  const results: Result[] = [];
  for (const stage of stages) {
    const { issues, warnings } = await checkOne(context, stage);
    const meant = profiles.all.includes(stage) ? undefined : nearest(stage, profiles.all, String);
    if (meant)
      warnings.push({
        code: 'unknown-stage',
        name: stage,
        message: 'no file names this stage',
        hints: [`did you mean ${meant}?`],
      });
    results.push({ stage, ok: issues.length === 0, issues, warnings });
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

async function checkOne(
  context: Context,
  name: string,
): Promise<{ issues: readonly ConfigIssue[]; warnings: CheckWarning[] }> {
  try {
    const deployment = context.deployment(name);
    // Secrets belong in SSM, so offline their absence proves nothing.
    const excuses = ({ issue, open, reading }: Finding) =>
      Boolean(context.flags.offline && open && reading.shape.secret && issue.code !== 'invalid');
    const { issues, warnings, excused } = await checkStage(await context.stage(deployment), {
      ...(await context.conditions(deployment)),
      excuses,
    });
    const unchecked = excused.map(
      ({ name: secret }): CheckWarning => ({
        code: 'unchecked',
        name: secret,
        message: 'is required, and was not checked against SSM',
      }),
    );
    return { issues, warnings: [...warnings, ...unchecked] };
  } catch (error) {
    return { issues: issuesOf(error), warnings: [] };
  }
}
