import { defineConfig } from 'vitest/config';

/** Node reads extra certificates at every start, which can double it, and the tests start hundreds of processes. */
const OFFLINE = { NODE_EXTRA_CA_CERTS: '' };

/** Vite's module runner turns each use of an import into a property lookup, which slows a simulation by half. */
const NATIVE_MODULES = { execArgv: ['--import', 'tsx'], experimental: { viteModuleRunner: false, nodeLoader: false } };

/** The tests in the files `*.NAME.test.ts`. */
function suite(name, testTimeout, settings = {}) {
  return {
    test: {
      name,
      include: [`packages/*/test/**/*.${name}.test.ts`],
      env: OFFLINE,
      // Test files share their workers, which saves loading the source again for each. A test must undo its mocks.
      isolate: false,
      // Processes run the built bundles, and users' policies are compiled by the compiler beside them.
      globalSetup: 'scripts/build-if-stale.js',
      testTimeout,
      hookTimeout: testTimeout,
      ...settings,
    },
  };
}

export default defineConfig({
  test: {
    // A test of real processes spends much of its time waiting, so even two cores are best used by three.
    maxWorkers: 3,
    projects: [
      suite('unit', 120_000, {
        ...NATIVE_MODULES,
        include: ['packages/*/test/**/*.test.ts'],
        exclude: ['**/*.{live,long,docker,browser,hosts,package}.test.ts'],
      }),
      suite('live', 180_000, NATIVE_MODULES),
      suite('long', 300_000, NATIVE_MODULES),
      suite('browser', 180_000),
      suite('hosts', 180_000),
      // These install packages, for which they may need the certificates.
      suite('package', 480_000, { env: {} }),
      suite('docker', 480_000, { env: {} }),
    ],
  },
});
