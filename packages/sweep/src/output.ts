import { OutputFolder, type OutputOptions, unusedFolder } from './output-folder.ts';
import type { SweepOutcome } from './run-sweep.ts';
import type { Sweep } from './sweep.ts';
import { runsTable, summaryTable } from './tables.ts';

type SweepFile = 'plot' | 'summary' | 'runs';

/** A sweep's output files. The constructor checks that they can be written. */
export class Output {
  readonly files: Readonly<Record<SweepFile, string>>;
  readonly #sweep: Sweep;
  readonly #folder: OutputFolder<SweepFile>;

  constructor(sweep: Sweep, { out = unusedFolder(sweep.name), overwrite }: OutputOptions) {
    const { name } = sweep;
    this.#sweep = sweep;
    this.#folder = new OutputFolder(
      out,
      { plot: `${name}.svg`, summary: `${name}.csv`, runs: `${name}-runs.csv` },
      overwrite,
    );
    this.files = this.#folder.files;
  }

  write({ results, svg }: SweepOutcome): void {
    this.#folder.write({
      runs: runsTable(this.#sweep, results),
      summary: summaryTable(this.#sweep, results),
      plot: svg,
    });
  }
}
