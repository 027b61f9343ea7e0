import { policyWith, ROUTING } from '../../policy-file/test/support.ts';

/** Greedy routing, with `more` keys in its decision. */
export const greedyWith = (more, topLevel?) => ({
  loaded: policyWith(`${ROUTING} return { note: { dist }, move: next, place: due[0], ${more} };`, topLevel),
});
