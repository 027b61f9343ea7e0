import type { Events } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import type { SimulatedMessage } from '@cellflow/simulator';
import type { Throughput } from '../api.ts';
import type { ReplayState } from './replay-state.ts';

/** Access to the replayed rounds of a run, from `first` through `round`. */
export interface Rounds {
  readonly scenario: Scenario;
  readonly first: number;
  readonly round: number;
  /** The rounds that `seek` reaches without replaying, in ascending order. The earliest may be just before `first`. */
  readonly keyframeRounds: readonly number[];
  /** The state after a round, or after the nearest one that there is. The caller must not step it. */
  seek(round: number): Promise<ReplayState>;
  /** A state can be stepped through a round once this has returned its events. */
  eventsOf(round: number): Events | Promise<Events>;
  throughput(): Throughput;
}

/** The messages between cells in a round, as its replay sends them. */
export async function replayMessages(rounds: Rounds, round: number): Promise<SimulatedMessage[]> {
  const messages: SimulatedMessage[] = [];
  const before = await rounds.seek(round - 1);
  if (before.round === round - 1 && round <= rounds.round)
    before.simulation.fork().step(await rounds.eventsOf(round), (message) => messages.push(message));
  return messages;
}
