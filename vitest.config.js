import { defineConfig } from 'vitest/config';

/** Test files share their workers, which saves loading the source again for each. A test must undo its mocks. */
const isolate = false;

/** Node reads extra certificates at every start, which can double it, and the tests start hundreds of processes. */
const OFFLINE = { NODE_EXTRA_CA_CERTS: '' };

/** Tests of real processes, containers or a browser. They run the built bundles. */
function onRealParts(name, testTimeout, env = OFFLINE) {
  const include = [`packages/*/test/**/*.${name}.test.ts`];
  return {
    test: {
      name,
      include,
      env,
      isolate,
      globalSetup: 'scripts/build-if-stale.js',
      testTimeout,
      hookTimeout: testTimeout,
    },
  };
}

export default defineConfig({
  test: {
    // A test of real processes spends much of its time waiting, so even two cores are best used by three.
    maxWorkers: 3,
    projects: [
      {
        test: {
          name: 'unit',
          env: OFFLINE,
          isolate,
          // Users' policies are compiled by the compiler in dist/.
          globalSetup: 'scripts/build-if-stale.js',
          include: ['packages/*/test/**/*.test.ts'],
          exclude: ['**/*.{live,long,docker,browser,hosts,package}.test.ts'],
          testTimeout: 120_000,
        },
      },
      onRealParts('live', 180_000),
      onRealParts('long', 300_000),
      onRealParts('browser', 180_000),
      onRealParts('hosts', 180_000),
      // These install packages, for which they may need the certificates.
      onRealParts('package', 480_000, {}),
      onRealParts('docker', 480_000, {}),
    ],
  },
});
