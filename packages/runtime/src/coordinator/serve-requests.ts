/** Answers an operator's requests to the active coordinator. */
import { diagnoseTraffic, type Problem } from '@cellflow/diagnosis';
import { sortedUnique } from '@cellflow/geometry';
import { policyNamesOf } from '@cellflow/scenario';
import type { ZodType } from 'zod';
import type { Listener } from '../bus/bus.ts';
import { crashAsAsked } from '../crash.ts';
import type { JournalState } from '../journal/journal-state.ts';
import type { CoordinatorRequest, Receipt, Status } from '../wire/control.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import type { CoordinatorEvent } from './events.ts';
import type { SessionContext } from './leader-session.ts';

export class RequestServer {
  readonly #context: SessionContext;
  readonly #journalState: JournalState;
  readonly #dispatch: (event: CoordinatorEvent) => void;
  #progressAtMs = performance.now();
  /** Kept for a round, because standbys and viewers ask again and again. */
  #diagnosis: { readonly round: number; readonly problems: readonly Problem[] } | null = null;

  constructor(context: SessionContext, journalState: JournalState, dispatch: (event: CoordinatorEvent) => void) {
    this.#context = context;
    this.#journalState = journalState;
    this.#dispatch = dispatch;
  }

  /** Call this when a round or a change of pace has committed. */
  progressed(): void {
    this.#progressAtMs = performance.now();
  }

  /** A listener for the requests that the schema allows. */
  listener(schema: ZodType<CoordinatorRequest>): Listener {
    const { metrics, bus, log } = this.#context;
    const { scenario } = this.#journalState.gridState;
    return (data, reply) => {
      const request = fromMsgpack(schema, data);
      const answer = (receipt?: Receipt): void => reply(toMsgpack({ ...this.#status(), receipt }));
      if (
        !request ||
        request.command === 'dropped' ||
        ('cells' in request && request.cells.some((cell) => cell >= scenario.floor.cells.length)) ||
        (request.command === 'policy' && !policyNamesOf(scenario).includes(request.policy))
      ) {
        this.#dispatch({ type: 'malformed' });
        return answer();
      }
      switch (request.command) {
        case 'status':
          return answer();
        case 'metrics':
          return void metrics.text(this.#status()).then((text) => reply(toMsgpack(text)));
        case 'crash':
          answer();
          return crashAsAsked('the coordinator', bus, log);
        default:
          this.#dispatch({ type: 'request', request, acknowledge: answer });
      }
    };
  }

  #status(): Status {
    const { epoch, gridState, pace } = this.#journalState;
    const { counters, timing, problems } = this.#context;
    const { round } = gridState;
    if (this.#diagnosis?.round !== round) this.#diagnosis = { round, problems: diagnoseTraffic(gridState) };
    return {
      epoch,
      round,
      sinceRoundMs: Math.round(performance.now() - this.#progressAtMs),
      periodMs: pace.periodMs ?? timing.periodMs,
      pauseAfter: pace.pauseAfter,
      policy: gridState.policy.name,
      down: sortedUnique(gridState.down),
      closed: sortedUnique(gridState.closed),
      onGrid: gridState.onGrid,
      delivered: gridState.delivered,
      waitingItems: gridState.items.waiting.length,
      jammed: gridState.jammed,
      retries: counters.retries,
      dropped: counters.dropped,
      malformed: counters.malformed,
      problems: [...problems.current, ...this.#diagnosis.problems],
    };
  }
}
