import { describeProblem, type Problem } from '@cellflow/diagnosis';

/** The problems of a launched grid, as its processes and its recorder report them. */
export class RunProblems {
  readonly #notify: (text: string) => void;
  readonly #bySource = new Map<string, readonly Problem[]>();

  constructor(notify: (text: string) => void) {
    this.#notify = notify;
  }

  get current(): Problem[] {
    return [...this.#bySource.values()].flat();
  }

  /** Replaces the problems of one source, and tells the user what has changed. */
  update(source: string, problems: readonly Problem[]): void {
    const before = this.current.map(({ message }) => message);
    this.#bySource.set(source, problems);
    for (const problem of problems) if (!before.includes(problem.message)) this.#notify(describeProblem(problem));
    if (before.length > 0 && this.current.length === 0) this.#notify('The problem is over, and the run goes on.');
  }

  /** Drops the problems of a process that has exited. Its successor reports them again if they remain. */
  forget(source: string): void {
    this.#bySource.delete(source);
  }

  /** A run that is stopped while it has a problem has failed. Returns null if it has none. */
  failure(round: number, folder: string): Error | null {
    const lines = new Set(this.current.map(describeProblem));
    if (lines.size === 0) return null;
    return new Error([`The run failed after round ${round}, and is recorded in ${folder}.`, ...lines].join('\n'));
  }
}
