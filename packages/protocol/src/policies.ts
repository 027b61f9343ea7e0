import { paper } from './paper/policy.ts';
import { platoon } from './platoon/policy.ts';
import type { Policy } from './policy.ts';
import { weave } from './weave/policy.ts';

/** Every policy, by the name that a scenario uses for it. */
export const policies = { paper: paper as Policy, platoon: platoon as Policy, weave: weave as Policy } as const;
export type PolicyName = keyof typeof policies;
