/** The latest revision of every built-in policy. A line here makes a policy known to scenarios, commands and the viewer. */
export { paper } from './paper/policy.ts';
export { platoon } from './platoon/policy.ts';
export { weave } from './weave/policy.ts';
