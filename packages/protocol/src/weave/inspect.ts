/** Presents a cell's state to people: its variables with cells and colors by name, and what the viewer draws. */
import type { CellId } from '@cellflow/geometry';
import type { Cell, Port } from '../cell.ts';
import { colorName, commonVariables, idAt, nameAt, type NameResolver, nameResolverOf } from '../display-names.ts';
import { escapePort, makingWayFor } from '../making-way/search.ts';
import type { CellState, Inspection } from '../policy.ts';
import { describeTicket, type Ticket } from '../ticket.ts';
import type { Control } from './control.ts';
import { describeTurn } from './describe.ts';
import { explain } from './explain.ts';
import { FULL_LOAD } from './messages.ts';
import { intervalOf } from './meter.ts';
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
  const intervals = cell.sources.map(({ color }): [number, number | null] => {
    const status = entryFor(news.statuses, color);
    return [color, status?.complete ? Math.ceil(intervalOf(cell, status)) : null];
  });
  return {
    ...commonVariables(cargo, { dist, next: routes.next }, names),
    cost: byColor([...cost.entries()]),
    generation: byColor([...generation.entries()]),
    tolls: byColor(tolled.map(([color, tolls]) => [color, tollsByNeighbor(tolls, names)])),
    load: byColor(paths.map(({ color, load }) => [color, load / FULL_LOAD])),
    ticket: ticketText(occupants?.rank.ticket),
    turn: occupants && describeTurn(occupants.turn.ticket, names),
    want: nameAt(names, occupants?.course?.want ?? null),
    interval: byColor(intervals),
    clearedFor: ticketText(clearance?.ticket),
    makingWayFor: ticketText(makingWayFor(search)),
    room: search?.found ? search.cost : null,
    signal: nameAt(names, signal),
  };
}

/** The neighbor that the entities stand still for: it is taken, kept for another, or the start of a stretch. */
function awaitedPort({ occupants, refusal, moving }: Control): Port | null {
  if (refusal !== null) return moving;
  return occupants?.course && occupants.stillSince !== null ? occupants.course.want : null;
}

/** The neighbor that the entities leave their route for, to let others pass. */
function asidePort({ occupants, search }: Control): Port | null {
  if (occupants?.course?.aside) return occupants.course.want;
  return occupants && search && escapePort(search);
}

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { control, cargo } = state;
  const { paths, clearance } = control;
  const names = nameResolverOf(cell, nameOf);
  const shared = paths.length > 1;
  return {
    variables: variablesOf(cell, state, names),
    reason: explain(cell, state, names),
    paths: paths.map(({ color, next }) => ({ color, next: idAt(cell, next) })),
    shared,
    holder: shared ? (clearance?.ticket.color ?? cargo.color) : null,
    signal: idAt(cell, control.signal),
    waitsFor: idAt(cell, awaitedPort(control)),
    stepsAsideTo: idAt(cell, asidePort(control)),
  };
}
