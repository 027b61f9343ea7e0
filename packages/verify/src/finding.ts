/** What went wrong in one run. */
export interface Finding {
  /** The run must be recorded up to this round to show it. */
  readonly round: number;
  readonly message: string;
}
