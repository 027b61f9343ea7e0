import { diagnoseTraffic } from '@cellflow/diagnosis';
import type { Policy } from '@cellflow/protocol';
import { FaultPlan, PolicyError, type Scenario } from '@cellflow/scenario';
import { plannedEvents } from '@cellflow/simulator';
import type { Status } from '../api.ts';
import { floorPlanOf } from '../replay/floor-plan.ts';
import { Replay } from '../replay/replay.ts';
import { Timeline } from '../replay/timeline.ts';
import { type ShownRun, statusOf } from './shown-run.ts';

/** After this long the page gets the rounds so far, and can show them while it asks for the rest. */
const MAX_REACH_MS = 400;

/** One policy's run in the playground. Its rounds are simulated when the page first asks for them. */
export class SimulatedRun implements ShownRun {
  readonly replay: Replay<Timeline>;
  #scenario: Scenario;
  #faults: FaultPlan;
  /** A mistake of a user's policy, which has ended the run. */
  #mistake: string | null = null;

  constructor(scenario: Scenario, ownPolicies: readonly Policy[]) {
    this.replay = new Replay(new Timeline(scenario), {}, floorPlanOf(scenario, ownPolicies));
    [this.#scenario, this.#faults] = [scenario, new FaultPlan(scenario)];
  }

  /** With the faults and actions that have been added. */
  get scenario(): Scenario {
    return this.#scenario;
  }

  async status(displayedRound: number): Promise<Status> {
    const problems = diagnoseTraffic((await this.replay.timeline.seek(displayedRound)).gridState);
    return statusOf(this.replay, { grid: 'simulated', problems, warning: this.#mistake });
  }

  async reach(round: number): Promise<void> {
    const { timeline } = this.replay;
    const deadlineMs = performance.now() + MAX_REACH_MS;
    while (this.#mistake === null && timeline.round < round && performance.now() < deadlineMs) {
      const { round: latest, closed, latestPlacingRound } = timeline.gridState;
      try {
        timeline.advance(
          plannedEvents({ scenario: this.#scenario, round: latest, closed, latestPlacingRound }, this.#faults),
        );
      } catch (error) {
        if (!(error instanceof PolicyError)) throw error;
        this.#mistake = error.message;
        // The round broke off halfway. A seek for an earlier round does not use that state.
        timeline.rewindTo(await timeline.seek(latest));
      }
    }
  }

  /** Goes on under a scenario that plans the same as the present one through `round`. */
  async replanAfter(round: number, scenario: Scenario): Promise<void> {
    const { timeline, journeyFinder } = this.replay;
    const reached = timeline.round;
    timeline.rewindTo(await timeline.seek(round));
    journeyFinder.forget();
    [this.#scenario, this.#faults, this.#mistake] = [scenario, new FaultPlan(scenario), null];
    // The charts and the list of faults keep their length.
    await this.reach(reached);
  }
}
