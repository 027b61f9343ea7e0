export { buildScenario } from './build.ts';
export { findCell } from './cell-names.ts';
export * from './fault-plan.ts';
export * from './input-error.ts';
export * from './limits.ts';
export { beside, loadScenario, type Overrides, type ParseOptions, parseScenario } from './load.ts';
export { referenceTables, scenarioJsonSchema } from './reference.ts';
export * from './scenario.ts';
export * from './template.ts';

// For other files that people write, so that they are read as scenarios are.
export { conform, entriesOf } from './conform.ts';
export { type Place, Problems, refuse, within } from './problems.ts';
export { readText } from './read-text.ts';
export { firstFew, grouped, listed, nearest, printable, quote, show } from './wording.ts';
export { parseSource } from './yaml-source.ts';
