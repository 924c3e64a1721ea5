import { ConfigError, type Diagnostic, fail } from '../../../lib/errors/config-error.js';
import { addFields, addValues, configNameIn } from '../../adopt/config-files.js';
import { consequencesOf } from '../../adopt/consequences.js';
import { dotenvProject } from '../../adopt/dotenv-files.js';
import { fieldsDefined, variablesInUse } from '../../adopt/existing-configs.js';
import { type Plan, planAdoption } from '../../adopt/plan.js';
import { differencesAfter } from '../../adopt/proof.js';
import { type ServerlessProject, serverlessProject } from '../../adopt/serverless-project.js';
import { unsetReads } from '../../adopt/unset-reads.js';
import { declaredIn, type Project } from '../../adopt/variables.js';
import { callerOf } from '../../aws/ssm-access.js';
import type { Deployment } from '../../deployment/deployment.js';
import { Changes } from '../../init/changes.js';
import { configFilesIn, hasPeerZod, otherToolOf } from '../../init/project.js';
import { type Layout, layoutOf, setUpServerless, setUpSettingsFile, setUpTools } from '../../init/set-up.js';
import { HOW_TO_DEPLOY } from '../../init/starter-files.js';
import { describeAdoption, reportOf } from '../adoption-text.js';
import type { Context, Exit } from '../context.js';
import { confirm, print, printJson, say, UsageError, warn } from '../output.js';

interface AdoptOptions {
  readonly stages: readonly string[];
  readonly dryRun?: boolean;
  readonly yes?: boolean;
}

export async function adopt(context: Context, { stages, dryRun, yes }: AdoptOptions): Exit {
  const { flags } = context;
  if (flags.stage) throw new UsageError('adopt takes all stages at once; name them with --stages');
  if (!hasPeerZod()) fail({ code: 'option', name: 'zod', message: 'must be installed, in version 3.25 or later' });
  const changes = new Changes(process.cwd());
  const deployments = [...new Set(stages)].map((stage) => context.foundDeployment(stage));
  const found = layoutFor(changes, context, deployments[0] as Deployment);
  const serverless =
    found.file && found.isServerless ? await readServerless(context, deployments, found.file) : undefined;
  const project = serverless ?? dotenvProject(deployments, changes.root);
  if (!serverless && project.stages.every(({ traces }) => traces.size === 0))
    fail({
      code: 'option',
      name: 'adopt',
      message: 'found no serverless file here, and no values in .env or .env.<stage>',
      hints: ['for a new service, run `stagebind init`'],
    });

  const hasSchema = changes.has(found.schema);
  const configs = hasSchema ? await context.schema(deployments[0] as Deployment) : undefined;
  const [defined, inUse] = configs ? [fieldsDefined(configs), await variablesInUse(project.stages, configs)] : [[], []];
  const plan = planAdoption(project, configNameIn(hasSchema ? changes.read(found.schema) : ''), inUse);
  const fields = [...plan.moves, ...plan.stays.flatMap(({ secret }) => secret ?? [])].filter(
    ({ name }) => !defined.includes(name),
  );
  const { settings, warnings, hasImports } = consequencesOf(project, plan, !hasSchema);
  const layout = { ...found, settings: { ...found.settings, ...settings } };
  if (plan.moves.length > 0 || fields.length > 0) {
    addFields(changes, layout.schema, fields);
    addValues(changes, layout.dir, stages, plan.moves);
    setUp(changes, layout, plan, serverless, flags.region);
    await prove(context, { project, plan, changes, layout }, hasImports, warnings);
  }

  const setSomewhere = project.stages.flatMap(declaredIn);
  const report = reportOf(plan, unsetReads(changes.root, [...defined, ...setSomewhere.flatMap(Object.keys)]), changes);
  const hasWork = report.created.length + report.updated.length > 0;
  const asks = hasWork && !dryRun && !yes;
  const text = describeAdoption(report);
  if (text && !flags.json) print(text);
  else if (asks) say(text);
  if (hasWork) {
    warn(warnings);
    say(`In ${new Intl.ListFormat('en').format(stages)}, every function will see the same variables as today.`);
  }
  if (asks && !(await confirm('Apply this plan?'))) {
    say('Nothing was written.');
    return 1;
  }
  if (!dryRun) changes.write();
  if (flags.json)
    printJson({ dryRun: dryRun === true, ...report, warnings: hasWork ? warnings : [], todo: changes.todo });
  for (const step of changes.todo) say(step);
  if (!hasWork) say('There is nothing to change.');
  else
    say(
      dryRun
        ? 'Dry run: nothing was written.'
        : 'Read the new files before you commit them: only a name or a look marks a secret.\nNext: npx stagebind check',
    );
  if (hasWork && !dryRun && !serverless) say(HOW_TO_DEPLOY[otherToolOf(changes.root, true) ?? 'other']);
  return 0;
}

/** Files that the project's own code reads from config/ must not become stagebind's, which no function's zip holds. */
function layoutFor(changes: Changes, { flags }: Context, deployment: Deployment): Layout {
  const usual = layoutOf(changes, deployment, flags);
  if (usual.hasSchema || deployment.settings.dir || configFilesIn(usual.dir).length === 0) return usual;
  const dir = 'stage-config';
  return layoutOf(
    new Changes(changes.root),
    { ...deployment, settings: { ...deployment.settings, dir } },
    { ...flags, dir },
  );
}

function readServerless(
  context: Context,
  deployments: readonly Deployment[],
  name: string,
): Promise<ServerlessProject> {
  const { flags } = context;
  return serverlessProject(deployments, { root: process.cwd(), name, flags }, (deployment) => {
    if (flags.offline) throw new UsageError(`${name} uses \${ssm:…}, so adopt cannot run with --offline`);
    return context.ssm(deployment);
  });
}

function setUp(
  changes: Changes,
  layout: Layout,
  { moves }: Plan,
  serverless: ServerlessProject | undefined,
  region?: string,
): void {
  const { file } = layout;
  const moved = moves.map(({ name }) => name);
  if (file && serverless) {
    const todoBefore = changes.todo.length;
    setUpServerless(changes, file, layout.settings);
    // Without the plugin and its settings, taking the variables out would take them from the functions.
    const isSetUp = changes.todo.length === todoBefore;
    const byHand = `Then remove from provider.environment in ${file}: ${moved.join(', ')}.`;
    if (moved.length > 0)
      changes.edit(file, (text) => (isSetUp ? serverless.textWithout(moved, text) : undefined), byHand);
  } else setUpSettingsFile(changes, layout, region);
  setUpTools(changes, layout, serverless ? ['.stagebind', '.serverless'] : ['.stagebind']);
}

async function prove(
  context: Context,
  subject: { project: Project; plan: Plan; changes: Changes; layout: Layout },
  hasImports: boolean,
  warnings: Diagnostic[],
): Promise<void> {
  const transportOf = async (deployment: Deployment) => {
    if (deployment.settings.ssm === false || context.flags.offline) return undefined;
    const ssm = await context.ssm(deployment);
    if (hasImports || (await callerOf(ssm.clientConfig))) return ssm.transport;
    const message = 'was not read, since AWS did not answer. A value that is stored there already would win';
    warnings.push({ name: `the SSM path of ${deployment.stage}`, message });
    return undefined;
  };
  try {
    const issues = await differencesAfter({ ...subject, transportOf });
    if (issues.length > 0) throw new ConfigError(issues);
  } catch (error) {
    say('Nothing was changed, because the functions would not see the same variables as today.');
    throw error;
  }
}
