/** The exhaustive check of the commit protocol. docs/exhaustive-check.md gives its method and bounds. */
import type { PolicyName } from '@cellflow/scenario';
import { ALL_FAULTS, type Fault } from './faults.ts';
import { nextStep } from './fixed-order.ts';
import { buildLane, SENDER, transferRoundOf } from './lane.ts';
import { Model, type ModelOptions, type State } from './model.ts';
import { closeInspector } from './private-fields.ts';
import { Search } from './search.ts';
import { Truncated, Violation } from './stops.ts';
import { describeAction } from './trace.ts';

export interface ExploreOptions extends Partial<ModelOptions> {
  readonly policy: PolicyName;
  readonly maxFaults: number;
  /** The kinds of fault to inject. Without it, all. */
  readonly faults?: readonly Fault[];
  /** The search is truncated beyond this many states. */
  readonly maxStates?: number;
  /** Called as soon as each number of faults has passed. */
  readonly onTotals?: (totals: Totals) => void;
}

/** The totals of a finished search with at most this many faults on a path. */
export interface Totals {
  readonly faults: number;
  readonly states: number;
  readonly transitions: number;
  readonly localStates: number;
  readonly journals: number;
  readonly elapsedMs: number;
}

export interface Exploration {
  /** `passed` only if every state within the bounds was explored. */
  readonly verdict: 'passed' | 'failed' | 'truncated';
  /** The violated property, or the limit that truncated the search. */
  readonly problem: string | null;
  /** A shortest path to the violation, one line for each step. */
  readonly trace: readonly string[];
  /** One for each number of faults whose search finished and passed. */
  readonly totals: readonly Totals[];
  /** How many fault steps were taken, by keys such as `cell crash` and `cell crash, then lost message`. */
  readonly faultSteps: Readonly<Record<string, number>>;
}

const DEFAULT_MAX_STATES = 20_000_000;
const MAX_STEPS_BEFORE_TRANSFER = 2000;

/** Runs the grid from its start until the ticks of the round are in flight. */
function runUntilTicked(model: Model, round: number): State {
  const isTicked = ({ processes }: State): boolean =>
    processes[SENDER]?.inbox.some(({ event }) => event.type === 'message' && event.message.round === round) ?? false;
  let state = model.emptyState();
  const trace: string[] = [];
  while (!isTicked(state)) {
    const step = trace.length < MAX_STEPS_BEFORE_TRANSFER ? nextStep(model, state) : null;
    if (!step) throw new Violation('dead end: the grid does not reach the round of the transfer', trace);
    trace.push(describeAction(model, step.action));
    state = step.to;
    if (state.problem !== null) throw new Violation(state.problem, trace);
  }
  return state;
}

export function explore(options: ExploreOptions): Exploration {
  const { policy, maxFaults, faults = ALL_FAULTS, maxStates = DEFAULT_MAX_STATES } = options;
  const { reorder = false, checkMerges = false } = options;
  const startedAtMs = performance.now();
  const lane = buildLane(policy);
  const transferRound = transferRoundOf(lane);
  const model = new Model(lane, { reorder, checkMerges });
  const totals: Totals[] = [];
  let search: Search | undefined;
  let stopped: Violation | Truncated | undefined;
  try {
    const bounds = { maxFaults, faults, maxStates, lastRound: transferRound + 1 };
    search = new Search(model, runUntilTicked(model, transferRound), bounds);
    while (totals.length <= maxFaults) {
      search.exploreLayer();
      const latest = {
        faults: totals.length,
        states: search.states,
        transitions: search.transitions,
        localStates: model.locals.size,
        journals: model.journals.size,
        elapsedMs: performance.now() - startedAtMs,
      };
      totals.push(latest);
      options.onTotals?.(latest);
    }
  } catch (error) {
    if (!(error instanceof Violation || error instanceof Truncated)) throw error;
    stopped = error;
  } finally {
    closeInspector();
  }
  return {
    verdict: stopped instanceof Violation ? 'failed' : stopped ? 'truncated' : 'passed',
    problem: stopped?.message ?? null,
    trace: stopped instanceof Violation ? stopped.trace : [],
    totals,
    faultSteps: Object.fromEntries(search?.faultSteps ?? []),
  };
}
