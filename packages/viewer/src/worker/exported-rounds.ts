import { assert, at } from '@cellflow/base';
import { type Events, fromStoredScenario, NO_EVENTS } from '@cellflow/history';
import { type CellView, type Decision, userPolicy } from '@cellflow/protocol';
import type { Scenario } from '@cellflow/scenario';
import { parse } from 'devalue';
import type { Throughput } from '../api.ts';
import { loggedEvents } from '../replay/event-log.ts';
import { ReplayState } from '../replay/replay-state.ts';
import type { Rounds } from '../replay/rounds.ts';
import { Timeline } from '../replay/timeline.ts';
import { createYielder } from '../replay/yielder.ts';
import type { ExportContents, RunPart, RunSummary } from '../standalone/contents.ts';
import { unpackText } from './unpack.ts';

/** Each holds the state of every cell many times over. */
const MAX_KEPT_TIMELINES = 3;

/** The rounds of an exported run. A part is unpacked, and replayed as far as needed, when one of its rounds is asked for. */
export class ExportedRounds implements Rounds {
  readonly scenario: Scenario;
  readonly first: number;
  readonly round: number;
  readonly keyframeRounds: readonly number[];
  readonly #summary: RunSummary;
  readonly #packedParts: ExportContents['parts'];
  /** What is needed to step through each part that has been unpacked, by index. */
  readonly #logs = new Map<number, Omit<RunPart, 'start'>>();
  /** By the index of their part, least recently used first. */
  readonly #timelines = new Map<number, Promise<Timeline>>();

  constructor(summary: RunSummary, parts: ExportContents['parts']) {
    [this.#summary, this.#packedParts, this.first, this.round] = [summary, parts, summary.first, summary.last];
    this.keyframeRounds = parts.map(({ start }) => start);
    const scenario = fromStoredScenario(summary.scenario);
    const { policy: name, policyHash: hash } = scenario;
    if (!summary.isReplayed || hash === undefined) {
      this.scenario = scenario;
      return;
    }
    const policy = userPolicy({ name, hash }, (view) => this.#loggedDecision(view));
    const noCode = { hash, file: '', code: '', sourceMap: '', positions: [] };
    this.scenario = { ...scenario, loadedPolicy: { policy, compiled: noCode } };
  }

  throughput(): Throughput {
    return this.#summary.throughput;
  }

  async eventsOf(round: number): Promise<Events> {
    const index = this.#partOf(round - 1);
    if (!this.#logs.has(index)) await this.#timelineOf(index);
    return loggedEvents(this.#logOf(round).events, round);
  }

  async seek(requestedRound: number): Promise<ReplayState> {
    const round = Math.min(requestedRound, this.round);
    const timeline = await this.#timelineOf(this.#partOf(round));
    const yieldIfDue = createYielder();
    while (timeline.round < round) {
      timeline.advance(loggedEvents(this.#logOf(timeline.round + 1).events, timeline.round + 1));
      await yieldIfDue();
    }
    return timeline.seek(round);
  }

  /** The index of the latest part that starts no later than the round. */
  #partOf(round: number): number {
    return Math.max(
      0,
      this.keyframeRounds.findLastIndex((start) => start <= round),
    );
  }

  #logOf(round: number): Omit<RunPart, 'start'> {
    const log = this.#logs.get(this.#partOf(round - 1));
    assert(log, 'a part is unpacked before one of its rounds is run');
    return log;
  }

  #loggedDecision({ cell, round }: CellView): Decision {
    const logged = this.#logOf(round)
      .decisions.get(cell.name)
      ?.findLast(([since]) => since <= round);
    assert(logged, 'the replay asks only for decisions that the export has logged');
    return logged[1];
  }

  #timelineOf(index: number): Promise<Timeline> {
    const timeline = this.#timelines.get(index) ?? this.#unpack(index);
    this.#timelines.delete(index);
    this.#timelines.set(index, timeline);
    for (const old of [...this.#timelines.keys()].slice(0, -MAX_KEPT_TIMELINES)) this.#timelines.delete(old);
    return timeline;
  }

  async #unpack(index: number): Promise<Timeline> {
    const { start, ...log } = parse(await unpackText(at(this.#packedParts, index).packed)) as RunPart;
    this.#logs.set(index, log);
    return new Timeline(
      ReplayState.restore(this.scenario, start, (round) => {
        return { round, events: NO_EVENTS, changes: this.#logOf(round).changes.get(round) ?? [] };
      }),
    );
  }
}
