// Tests of real processes run the bundles, so these must be fresh.
export default async function setup() {
  await import('./build.js');
}
