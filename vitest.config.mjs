import { defineConfig } from 'vitest/config';
import { RELEASES } from './test/releases/versions.ts';

const project = (name, folders, timeout, options = {}) => ({
  test: {
    name,
    include: folders.map((folder) => `test/${folder}/**/*.test.ts`),
    setupFiles: ['test/support/setup.ts'],
    testTimeout: timeout,
    hookTimeout: timeout,
    unstubEnvs: true,
    restoreMocks: true,
    ...options,
  },
});

// Loading the modules again for each file, and bundling zod for each command, would take longer than the tests do.
const QUICK = { isolate: false, env: { TEST_SHARES_ZOD: 'true' } };

const WITH_RELEASES = { globalSetup: ['test/releases/build-releases.ts'] };

/** The tests of push again, with a release's own code reading the path after each write. */
const pushReadBy = ({ name, root }) =>
  project(`releases:${name}`, [], 180_000, {
    ...WITH_RELEASES,
    include: ['test/infra/parameters/**/*.test.ts', 'test/simulation/push.test.ts'],
    isolate: false,
    env: { TEST_READS_WITH: root },
  });

export default defineConfig({
  test: {
    // Tests mostly wait for child processes, so the default of one core in reserve wastes it.
    maxWorkers: '100%',
    projects: [
      project('unit', ['conformance', 'lib', 'infra'], 120_000, QUICK),
      project('e2e', ['e2e', 'simulation'], 180_000),
      project('stacks', ['stacks'], 600_000),
      project('docs', ['docs'], 300_000),
      project('package', ['package'], 600_000),
      project('lambda', ['lambda'], 180_000),
      project('releases', ['releases'], 300_000, WITH_RELEASES),
      ...RELEASES.map(pushReadBy),
    ],
  },
});
