import { paper } from './paper/policy.ts';
import { platoon } from './platoon/policy.ts';
import type { Policy } from './policy.ts';

export const policies = { paper: paper as Policy, platoon: platoon as Policy } as const;
export type PolicyName = keyof typeof policies;
