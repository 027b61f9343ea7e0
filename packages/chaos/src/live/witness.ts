import type { CellId } from '@cellflow/geometry';
import type { RoundRecord, RunFolder } from '@cellflow/history';
import { type Journal, JournalTailer } from '@cellflow/runtime';
import { Audit } from '@cellflow/simulator';

/** Follows a live grid's journal, and judges and replays each round as it comes. */
export class Witness {
  readonly audit: Audit;
  readonly #stopper = new AbortController();
  readonly #following: Promise<void>;

  constructor(journal: Journal, { scenario }: RunFolder, onRecord: (record: RoundRecord) => void) {
    this.audit = new Audit(scenario);
    this.#following = this.#follow(journal, onRecord);
  }

  /** The live cells that hold entities, or on which a lock counts. */
  busyCells(): CellId[] {
    const { gridState } = this.audit.runChecker;
    const locking = [...gridState.scenario.floor.cells.keys()].filter((cell) => this.audit.inspect(cell).shared);
    return [...gridState.occupied(), ...locking].filter((cell) => !gridState.down.has(cell));
  }

  async stop(): Promise<void> {
    this.#stopper.abort();
    await this.#following;
  }

  async #follow(journal: Journal, onRecord: (record: RoundRecord) => void): Promise<void> {
    for await (const record of new JournalTailer(journal, 0).until(this.#stopper.signal)) {
      this.audit.add(record);
      onRecord(record);
    }
  }
}
