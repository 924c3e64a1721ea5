import { defineConfig } from 'vitest/config';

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
    ],
  },
});
