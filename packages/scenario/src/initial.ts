import { at } from '@cellflow/base';
import { type CellId, holdsDisc, keepsGap, ORIGIN, type Point, subtract } from '@cellflow/geometry';
import { type Context, nameOf, resolveCell } from './context.ts';
import { type Place, within } from './problems.ts';
import type { Flow, InitialEntity } from './scenario.ts';
import type { Draft } from './schema.ts';
import { nearest, quote } from './wording.ts';

const AROUND = [-1, 0, 1];

/** The entities placed so far, binned so that a crowded cell is not checked pair by pair. */
class Crowd {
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
    return AROUND.flatMap((across) => AROUND.flatMap((down) => this.#bins.get(this.#bin(entity, across, down)) ?? []));
  }

  add(entity: InitialEntity): void {
    const bin = this.#bin(entity, 0, 0);
    this.#bins.set(bin, [...(this.#bins.get(bin) ?? []), entity]);
    this.#colors.set(entity.cell, entity.color);
  }

  #bin({ cell, x, y }: InitialEntity, across: number, down: number): string {
    return `${cell} ${Math.floor(x / this.#spacing) + across} ${Math.floor(y / this.#spacing) + down}`;
  }
}

function findColor(name: string, names: readonly string[], place: Place, { problems }: Context): number | undefined {
  if (names.includes(name)) return names.indexOf(name);
  const [alike, another] = names.filter((known) => known.toLowerCase() === name.toLowerCase());
  if (alike !== undefined && another === undefined) return names.indexOf(alike);
  const meant = nearest(name, names);
  const cure = meant === undefined ? 'Add it under colors.' : `Did you mean ${quote(meant)}?`;
  problems.add(place, `no color is named ${quote(name)}. ${cure}`);
  return undefined;
}

function faultOf(entity: InitialEntity, crowd: Crowd, context: Context): string | undefined {
  const { floor, entities } = context;
  const { name, shape, center } = at(floor.cells, entity.cell);
  const present = crowd.colorOn(entity.cell);
  if (!holdsDisc(shape, entity, entities.radius)) {
    return `a disc of radius ${entities.radius} there is not wholly inside cell ${name}, whose centroid is [${center.x}, ${center.y}]. Give "at" in the floor's coordinates, away from the sides.`;
  }
  if (present === undefined) return undefined;
  if (floor.mode === 'single') return `cell ${name} is taken, and on this floor a cell holds one entity. Use another.`;
  if (present !== entity.color) return `cell ${name} already holds another color, and a cell holds one. Use another.`;
  if (keepsGap(entity, crowd.near(entity), entities)) return undefined;
  return `this entity is too near another on cell ${name}. Use "at" to keep their centers 2 × radius + gap apart.`;
}

export function resolveInitial(
  initial: Draft['initial'],
  colors: readonly Flow[],
  place: Place,
  context: Context,
): InitialEntity[] {
  const names = colors.map(({ name }) => name);
  const targets = colors.map((flow) => new Set(flow.targets));
  const counts = colors.map(() => 0);
  const crowd = new Crowd(2 * context.entities.radius + context.entities.gap);

  return initial.flatMap((entry, index) => {
    const here = within(place, index);
    const color = findColor(String(entry.color), names, within(here, 'color'), context);
    const cell = resolveCell(entry.cell, within(here, 'cell'), context);
    if (color === undefined || cell === undefined) return [];

    const { center } = at(context.floor.cells, cell);
    const position: Point = entry.at ? subtract({ x: entry.at[0], y: entry.at[1] }, center) : ORIGIN;
    counts[color] = at(counts, color) + 1;
    const entity = { id: `${at(names, color)}.initial.${at(counts, color)}`, color, cell, ...position };
    const fault = at(targets, color).has(cell)
      ? `cell ${nameOf(context, cell)} is a target of this entity's color. Start it on another cell.`
      : faultOf(entity, crowd, context);
    if (fault === undefined) crowd.add(entity);
    else context.problems.add(here, fault);
    return [entity];
  });
}
