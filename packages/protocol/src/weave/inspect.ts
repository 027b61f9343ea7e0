/** Presents a cell's state to people: its variables with cells and colors by name, and what the viewer draws. */
import type { CellId } from '@cellflow/geometry';
import type { Cell, Port } from '../cell.ts';
import { colorName, commonVariables, idAt, nameAt, type NameResolver, nameResolverOf } from '../display-names.ts';
import { escapePort, makingWayFor } from '../making-way/search.ts';
import type { CellState, Inspection } from '../policy.ts';
import { describeTicket, isOlder, type Ticket } from '../ticket.ts';
import type { Control } from './control.ts';
import { describeTurn } from './describe.ts';
import { explain, heldColors } from './explain.ts';
import { FULL_LOAD } from './messages.ts';
import { intervalOf } from './meter.ts';
import { clearedTicket } from './occupants.ts';
import { entryFor } from './round-context.ts';
import type { Tolls } from './tolls.ts';

function tollsByNeighbor(tolls: Tolls, names: NameResolver): Record<string, number> {
  return Object.fromEntries(tolls.flatMap((toll, port) => (toll > 0 ? [[names.neighbor(port), toll]] : [])));
}

/** These names are public. docs/weave.md explains each of them. */
function variablesOf(cell: Cell, { cargo, control }: CellState<Control>, names: NameResolver): Inspection['variables'] {
  const { routes, paths, news, occupants, clearance, search, signal } = control;
  const { dist, cost, generation } = routes.published;
  const ticketText = (ticket: Ticket | null | undefined): string | null =>
    ticket ? describeTicket(ticket, names) : null;
  const byColor = (entries: readonly (readonly [number, unknown])[]): Record<string, unknown> =>
    Object.fromEntries(entries.map(([color, value]) => [colorName(names, color), value]));
  const tolled = [...routes.tolls.entries()].filter(([, tolls]) => tolls.length > 0);
  const intervalFor = (color: number): number => Math.ceil(intervalOf(cell, entryFor(news.statuses, color)));
  return {
    ...commonVariables(cargo, { dist, next: routes.next }, names),
    cost: byColor([...cost.entries()]),
    generation: byColor([...generation.entries()]),
    tolls: byColor(tolled.map(([color, tolls]) => [color, tollsByNeighbor(tolls, names)])),
    load: byColor(paths.map(({ color, load }) => [color, load / FULL_LOAD])),
    ticket: ticketText(occupants?.rank.ticket),
    turn: occupants && describeTurn(occupants.turn.ticket, names),
    want: nameAt(names, occupants?.course?.want ?? null),
    interval: byColor(cell.sources.map(({ color }) => [color, intervalFor(color)])),
    clearedFor: ticketText(clearance?.ticket),
    makingWayFor: ticketText(makingWayFor(search)),
    room: search?.found ? search.cost : null,
    signal: nameAt(names, signal),
  };
}

/** The neighbor that the entities wait for: it is taken, kept for another, or the start of a stretch. */
function awaitedPort({ occupants, refusal, moving, search }: Control): Port | null {
  if (moving !== null && !occupants?.course?.yielding) return refusal && moving;
  if (!occupants?.course || occupants.stillSince === null) return null;
  // Entities that stand still for another's search for room wait for no neighbor in particular.
  const isHeld = search !== null && isOlder(search.ticket, clearedTicket(occupants));
  return isHeld && !occupants.course.yielding ? null : occupants.course.want;
}

/** The neighbor that the entities leave their route for, to let others pass. */
function asidePort({ occupants, search }: Control): Port | null {
  if (occupants?.course?.aside) return occupants.course.want;
  return occupants && search && escapePort(search);
}

/** The path of entities that are off their source's path starts at the next cell, so their first hop is added here. */
function pathsOf(cell: Cell, { cargo: { color }, control }: CellState<Control>): Inspection['paths'] {
  const paths = control.paths.map((path) => ({ color: path.color, next: idAt(cell, path.next) }));
  const course = control.occupants?.course;
  if (color === null || !course || course.aside || entryFor(paths, color)) return paths;
  return [...paths, { color, next: idAt(cell, course.want) }];
}

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { control, cargo } = state;
  const names = nameResolverOf(cell, nameOf);
  const paths = pathsOf(cell, state);
  const shared = paths.length > 1;
  return {
    // The viewer inspects every cell that is awake, in every round, and reads these only for the selected one.
    get variables() {
      return variablesOf(cell, state, names);
    },
    reason: explain(cell, state, names),
    paths,
    shared,
    holder: shared ? (control.clearance?.ticket.color ?? cargo.color) : null,
    signal: idAt(cell, control.signal),
    waitsFor: idAt(cell, awaitedPort(control)),
    stepsAsideTo: idAt(cell, asidePort(control)),
    holdsBack: heldColors(cell, state, names),
    avoidsOtherColors: true,
  };
}
