export { buildScenario } from './build.ts';
export { findCell, hasSquares } from './cell-names.ts';
export { zonesOf } from './document.ts';
export * from './fault-plan.ts';
export * from './input-error.ts';
export * from './limits.ts';
export { loadScenario, type Overrides, type ParseOptions, parsePolicyName, parseScenario } from './load.ts';
export { referenceTables, scenarioJsonSchema } from './generate-reference.ts';
export type * from './scenario.ts';
export * from './scenario-policy.ts';
export * from './variants.ts';

// These let other hand-written files, such as sweep files, be read and checked in the same way as scenarios.
export { parseLenient, entriesOf } from './parse-lenient.ts';
export { type InputLocation, Problems, rejectInput, within } from './problems.ts';
export { normalizeText } from './lines.ts';
export { readText, resolveRelativeTo } from './read-text.ts';
export {
  formatFirstFew,
  formatInteger,
  formatList,
  closestMatch,
  printable,
  quote,
  formatValue,
} from './format-values.ts';
export { parseYaml } from './parse-yaml.ts';
