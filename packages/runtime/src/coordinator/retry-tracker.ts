import { describeProblem, journalProblem, outcomeProblem, type Problem } from '@cellflow/diagnosis';
import type { Outcome } from '@cellflow/history';
import { isLasting, ServerError } from '../bus/server-error.ts';
import type { Log } from '../log.ts';

/** A failure that may pass by itself, such as a restart of the server, becomes a problem after this long. */
const OUTAGE_TIMEOUT_MS = 5000;

const RESOLVED = {
  journal: 'the journal is back',
  deliveries: 'deliveries are being stored again',
  removals: 'removals are being stored again',
  'stuck-round': 'rounds are committing again',
};
type Kind = keyof typeof RESOLVED;

interface Failing {
  /** When the failures began, or when the latest refusal came. */
  sinceMs: number;
  isLogged: boolean;
  problem: Problem | null;
  /** Whether `problem` is a refusal, which recurs until someone acts. */
  isRefusal: boolean;
}

/** Tracks what the coordinator keeps retrying, so that it is in the log once and in the status while it lasts. */
export class RetryTracker {
  readonly #log: Log;
  readonly #onChange: (problems: readonly Problem[]) => void;
  readonly #serverRemedy: string | undefined;
  readonly #failing = new Map<Kind, Failing>();

  constructor(log: Log, onChange: (problems: readonly Problem[]) => void = () => undefined, serverRemedy?: string) {
    this.#serverRemedy = serverRemedy;
    this.#log = log;
    this.#onChange = onChange;
  }

  get current(): Problem[] {
    return [...this.#failing.values()].flatMap(({ problem }) => problem ?? []);
  }

  /** Records that a request to the server has failed. */
  requestFailed(kind: 'journal' | Outcome, error: unknown): void {
    const { reason, remedy } =
      error instanceof ServerError ? error : { reason: (error as Error).message, remedy: "See the server's log." };
    const failure = { reason, remedy: this.#serverRemedy ?? remedy };
    const problem = kind === 'journal' ? journalProblem(failure) : outcomeProblem(kind, failure);
    const failing = this.#record(kind, problem, isLasting(error));
    // A conflict in the delivery stream is routine, and is not worth a line unless it goes on.
    if (kind === 'journal' && !failing.isLogged) this.#log.warn(`${reason} Retrying.`);
    failing.isLogged ||= kind === 'journal';
  }

  /** Records that a round has lost messages in several attempts. */
  roundIsStuck(problem: Problem): void {
    this.#record('stuck-round', problem, false);
  }

  resolved(kind: Kind): void {
    const failing = this.#failing.get(kind);
    if (!failing) return;
    this.#failing.delete(kind);
    if (failing.isLogged) this.#log.info(RESOLVED[kind]);
    if (failing.problem) this.#onChange(this.current);
  }

  #record(kind: Kind, problem: Problem, isRefusal: boolean): Failing {
    const nowMs = performance.now();
    const failing = this.#failing.get(kind) ?? { sinceMs: nowMs, isLogged: false, problem: null, isRefusal };
    this.#failing.set(kind, failing);
    if (isRefusal) failing.sinceMs = nowMs;
    // An outage gives several different errors, so only its first is reported. It replaces a refusal only after that
    // has stopped recurring.
    const mustReport = isRefusal
      ? failing.problem?.message !== problem.message
      : nowMs - failing.sinceMs >= OUTAGE_TIMEOUT_MS && (!failing.problem || failing.isRefusal);
    if (!mustReport) return failing;
    Object.assign(failing, { problem, isRefusal, isLogged: true });
    this.#log.error(describeProblem(problem));
    this.#onChange(this.current);
    return failing;
  }
}
