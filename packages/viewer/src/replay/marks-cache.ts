import type { CellId } from '@cellflow/geometry';
import type { CellState, Inspection } from '@cellflow/protocol';
import type { ReplayState } from './replay-state.ts';

/** The parts of a cell's inspection that are drawn on the floor. */
export type Marks = Required<
  Pick<Inspection, 'paths' | 'shared' | 'holder' | 'signal' | 'waitsFor' | 'stepsAsideTo' | 'holdsBack'>
>;

/** The marks of any cell after one round. */
export type MarksOf = (cell: CellId) => Marks;

const NO_MARKS: Marks = {
  paths: [],
  shared: false,
  holder: null,
  signal: null,
  waitsFor: null,
  stepsAsideTo: null,
  holdsBack: [],
};

/** Keeps each cell's latest marks. A `CellState` is immutable, so a sleeping cell is inspected only once. */
export class MarksCache {
  readonly #byCell: { readonly cellState: CellState | null; readonly marks: Marks }[] = [];

  /** A dead cell has no marks. */
  of({ simulation, gridState }: ReplayState): MarksOf {
    return (cell) => {
      if (gridState.down.has(cell)) return NO_MARKS;
      const cellState = simulation.stateOf(cell);
      const cached = this.#byCell[cell];
      if (cached?.cellState === cellState) return cached.marks;
      const inspection = simulation.inspect(cell);
      const { paths, shared, holder, signal, waitsFor = null, stepsAsideTo = null, holdsBack = [] } = inspection;
      const marks = { paths, shared, holder, signal, waitsFor, stepsAsideTo, holdsBack };
      this.#byCell[cell] = { cellState, marks };
      return marks;
    };
  }
}
