import type { CellId } from './floor.ts';

export interface Flaw {
  /** The cell to look at first. */
  readonly cell: CellId;
  /** Names the cells, the cause and the cure. */
  readonly message: string;
}

const MAX_FLAWS = 50;

/** The cells given are no convex partition that entities of the radius can use. */
export class PartitionError extends Error {
  override readonly name = 'PartitionError';
  readonly flaws: readonly Flaw[];

  constructor(flaws: readonly Flaw[]) {
    super(flaws.map(({ message }) => message).join('\n'));
    this.flaws = flaws;
  }
}

/** Throws if there are any. It takes only the first few, so a search that yields them ends early on hopeless input. */
export function refuseFlaws(search: Iterable<Flaw>): void {
  const flaws: Flaw[] = [];
  for (const flaw of search) if (flaws.push(flaw) === MAX_FLAWS) break;
  if (flaws.length > 0) throw new PartitionError(flaws);
}

export function tooSmall(cell: CellId, radius: number): Flaw {
  return { cell, message: `cell ${cell + 1} is too small for a disc of radius ${radius}. Lower entities.radius.` };
}
