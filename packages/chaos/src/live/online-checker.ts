import type { CellId } from '@cellflow/geometry';
import type { RoundRecord, RunFolder } from '@cellflow/history';
import { type Journal, JournalTailer } from '@cellflow/runtime';
import { Audit } from '@cellflow/simulator';

/** Tails a live grid's journal, and checks and replays each round as it is committed. */
export class OnlineChecker {
  readonly audit: Audit;
  readonly #controller = new AbortController();
  readonly #tailing: Promise<void>;

  constructor(
    journal: Journal,
    { scenario }: RunFolder,
    onRecord: (record: RoundRecord) => void,
    onFailure: (error: unknown) => void,
  ) {
    this.audit = new Audit(scenario);
    this.#tailing = this.#tail(journal.withLoadedPolicy(scenario.loadedPolicy), onRecord).catch(onFailure);
  }

  /** The live cells that hold entities or that are shared between colors. Faults on these are the most revealing. */
  busyCells(): CellId[] {
    const { gridState } = this.audit.runChecker;
    const shared = [...gridState.scenario.floor.cells.keys()].filter((cell) => this.audit.inspect(cell).shared);
    return [...gridState.occupied(), ...shared].filter((cell) => !gridState.down.has(cell));
  }

  async stop(): Promise<void> {
    this.#controller.abort();
    await this.#tailing;
  }

  async #tail(journal: Journal, onRecord: (record: RoundRecord) => void): Promise<void> {
    for await (const record of new JournalTailer(journal, 0).follow(this.#controller.signal)) {
      this.audit.add(record);
      onRecord(record);
    }
  }
}
