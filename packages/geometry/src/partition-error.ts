import type { CellId } from './floor.ts';

export interface Flaw {
  /** The cell at which the flaw is reported. */
  readonly cell: CellId;
  /** Names the cells involved, what is wrong and how to fix it. */
  readonly message: string;
}

const MAX_FLAWS = 50;

/** The cells do not form a convex partition, or one of them is too small for an entity. */
export class PartitionError extends Error {
  override readonly name = 'PartitionError';
  readonly flaws: readonly Flaw[];

  constructor(flaws: readonly Flaw[]) {
    super(flaws.map(({ message }) => message).join('\n'));
    this.flaws = flaws;
  }
}

/**
 * Throws `PartitionError` if there are any flaws. It reads at most `MAX_FLAWS`, so a generator stops early on input
 * that has very many.
 */
export function throwIfFlaws(search: Iterable<Flaw>): void {
  const flaws: Flaw[] = [];
  for (const flaw of search) {
    flaws.push(flaw);
    if (flaws.length === MAX_FLAWS) break;
  }
  if (flaws.length > 0) throw new PartitionError(flaws);
}

export function tooSmallFlaw(cell: CellId, radius: number): Flaw {
  return { cell, message: `cell ${cell + 1} is too small for a disc of radius ${radius}. Lower entities.radius.` };
}
