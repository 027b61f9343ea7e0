import { evaluatePolicy, type PolicyChoice } from '@cellflow/policy-file';
import { PolicyError, type Scenario, underPolicy } from '@cellflow/scenario';
import { type Case, scenarioOf, shrink } from './case.ts';
import type { Finding } from './finding.ts';
import { judgeDelivery } from './judge-delivery.ts';
import { judgeDeterminism, judgeSleep } from './judge-sameness.ts';
import { COMPETING_FLOWS, CROSSINGS, HEAD_ON_LANES, LANES, LASTING_CRASHES, MIXED, RESTARTS } from './suite.ts';

interface Check {
  readonly title: string;
  readonly cases: readonly Case[];
  readonly judge: (scenario: Scenario) => Finding | null;
}

/** By the names that `--json` and `--only` use. */
const CHECKS = {
  deterministic: { title: 'is deterministic', cases: MIXED, judge: judgeDeterminism },
  sleep: { title: 'gives the same result asleep and awake', cases: MIXED, judge: judgeSleep },
  lane: { title: 'delivers on a lane', cases: LANES, judge: judgeDelivery },
  crossing: { title: 'delivers on a crossing', cases: CROSSINGS, judge: judgeDelivery },
  'head-on': { title: 'delivers on a head-on lane', cases: HEAD_ON_LANES, judge: judgeDelivery },
  starvation: { title: 'starves nobody', cases: COMPETING_FLOWS, judge: judgeDelivery },
  reroute: { title: 'reroutes round a crash', cases: LASTING_CRASHES, judge: judgeDelivery },
  restart: { title: 'recovers from restarts', cases: RESTARTS, judge: judgeDelivery },
} as const satisfies Record<string, Check>;

export type CheckName = keyof typeof CHECKS;
export const CHECK_NAMES = Object.keys(CHECKS) as readonly CheckName[];

export interface Failure extends Finding {
  readonly case: Case;
}

export interface CheckResult {
  readonly title: string;
  /** How many scenarios the check has. */
  readonly scenarios: number;
  /** Null if it passed on all of them. Otherwise, the smallest one found that fails. */
  readonly failure: Failure | null;
}

/** Each run gets a new instance of a user's code, so that no run depends on an earlier one. */
export function scenarioUnderChoice(each: Case, { name, loaded }: PolicyChoice): Scenario {
  return underPolicy(scenarioOf(each, name), loaded && evaluatePolicy(loaded.compiled));
}

export function runCheck(name: CheckName, policy: PolicyChoice): CheckResult {
  const { title, cases, judge } = CHECKS[name];
  const findingOf = (each: Case): Finding | null => {
    try {
      return judge(scenarioUnderChoice(each, policy));
    } catch (error) {
      if (!(error instanceof PolicyError)) throw error;
      return { round: error.round ?? 0, message: error.message };
    }
  };
  for (const each of cases) {
    const finding = findingOf(each);
    if (!finding) continue;
    const [smallest, found] = shrink(each, finding, findingOf);
    const aside = each.crash && !smallest.crash ? '\nThis happens without any crash too.' : '';
    return { title, scenarios: cases.length, failure: { ...found, message: found.message + aside, case: smallest } };
  }
  return { title, scenarios: cases.length, failure: null };
}
