/** The two reasons for which a search ends early. */

/** A property does not hold. */
export class Violation extends Error {
  /** The steps that lead to it, one line for each. */
  readonly trace: readonly string[];

  constructor(problem: string, trace: readonly string[]) {
    super(problem);
    this.trace = trace;
  }
}

/** The search has reached a limit, and says nothing about the states beyond it. */
export class Truncated extends Error {}
