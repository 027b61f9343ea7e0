import { appendAt, at } from '@cellflow/base';
import { type CellId, holdsDisc, keepsGap, ORIGIN, type Point, subtract } from '@cellflow/geometry';
import { type InputLocation, within } from './problems.ts';
import { nameOf, type ResolveContext, resolveReference } from './resolve-cells.ts';
import { colorFinder } from './resolve-colors.ts';
import type { Flow, InitialEntity } from './scenario.ts';
import type { Draft } from './schema.ts';

const BIN_OFFSETS = [-1, 0, 1];

/** A spatial hash of the entities placed so far, which avoids comparing every pair on a crowded cell. */
class EntityIndex {
  readonly #colors = new Map<CellId, number>();
  readonly #bins = new Map<string, InitialEntity[]>();
  readonly #spacing: number;

  constructor(spacing: number) {
    this.#spacing = spacing;
  }

  colorOn(cell: CellId): number | undefined {
    return this.#colors.get(cell);
  }

  near(entity: InitialEntity): InitialEntity[] {
    return BIN_OFFSETS.flatMap((across) =>
      BIN_OFFSETS.flatMap((down) => this.#bins.get(this.#bin(entity, across, down)) ?? []),
    );
  }

  add(entity: InitialEntity): void {
    const bin = this.#bin(entity, 0, 0);
    appendAt(this.#bins, bin, entity);
    this.#colors.set(entity.cell, entity.color);
  }

  #bin({ cell, x, y }: InitialEntity, across: number, down: number): string {
    return `${cell} ${Math.floor(x / this.#spacing) + across} ${Math.floor(y / this.#spacing) + down}`;
  }
}

function checkPosition(entity: InitialEntity, placed: EntityIndex, context: ResolveContext): string | undefined {
  const { floor, entities } = context;
  const { name, shape, center } = at(floor.cells, entity.cell);
  const present = placed.colorOn(entity.cell);
  if (!holdsDisc(shape, entity, entities.radius)) {
    return `a disc of radius ${entities.radius} there is not wholly inside cell ${name}, whose centroid is [${center.x}, ${center.y}]. Give "at" in the floor's coordinates, away from the sides.`;
  }
  if (present === undefined) return undefined;
  if (floor.mode === 'single') return `cell ${name} is taken, and on this floor a cell holds one entity. Use another.`;
  if (present !== entity.color) return `cell ${name} already holds another color, and a cell holds one. Use another.`;
  if (keepsGap(entity, placed.near(entity), entities)) return undefined;
  return `this entity is too near another on cell ${name}. Use "at" to keep their centers 2 × radius + gap apart.`;
}

/** Resolves the color, cell and position of each initial entity, and checks that it may start there. */
export function resolveInitial(
  initial: Draft['initial'],
  colors: readonly Flow[],
  location: InputLocation,
  context: ResolveContext,
): InitialEntity[] {
  const names = colors.map(({ name }) => name);
  const targets = colors.map((flow) => new Set(flow.targets));
  const findColor = colorFinder(colors, context.problems);
  const counts = colors.map(() => 0);
  const placed = new EntityIndex(2 * context.entities.radius + context.entities.gap);

  return initial.flatMap((entry, index) => {
    const here = within(location, index);
    const color = findColor(String(entry.color), within(here, 'color'));
    const [cell] = resolveReference(entry.cell, within(here, 'cell'), context);
    if (color === undefined || cell === undefined) return [];

    const { center } = at(context.floor.cells, cell);
    const position: Point = entry.at ? subtract({ x: entry.at[0], y: entry.at[1] }, center) : ORIGIN;
    counts[color] = at(counts, color) + 1;
    const entity = { id: `${at(names, color)}.initial.${at(counts, color)}`, color, cell, ...position };
    const problem = at(targets, color).has(cell)
      ? `cell ${nameOf(context, cell)} is a target of this entity's color. Start it on another cell.`
      : checkPosition(entity, placed, context);
    if (problem === undefined) placed.add(entity);
    else context.problems.add(here, problem);
    return [entity];
  });
}
