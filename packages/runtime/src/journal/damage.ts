/** A journal has an entry that cannot be read, or has lost one. Nothing may go on from it: a round would vanish. */
export class DamagedJournalError extends Error {
  override readonly name: string = 'DamagedJournalError';

  /** `damage` names the entry and its fault. `soundRounds` is the last round before it. */
  constructor(stream: string, damage: string, soundRounds: number) {
    const saved =
      soundRounds > 0
        ? `Rounds 1 to ${soundRounds} come before it: \`cellflow frames --nats URL\` prints them, and a run folder's history.jsonl may hold more.`
        : "No round before it can be read, but a run folder's history.jsonl has its own copy.";
    super(
      `The journal (stream ${stream}) is damaged, and has been left as it is: ${damage}. ${saved} ` +
        'To go on, restore the stream from a backup, or start a new run with another --grid or --out.',
    );
  }
}
