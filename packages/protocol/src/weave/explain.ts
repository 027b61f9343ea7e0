/** Says in words what a cell did in its latest round, and why. */
import { at } from '@cellflow/base';
import type { Cell, Color } from '../cell.ts';
import { explainMove, explainRefusal } from '../crossing/describe.ts';
import { asSentence, colorName, type NameResolver } from '../display-names.ts';
import { explainHold, explainSearch } from '../making-way/explain.ts';
import type { CellState } from '../policy.ts';
import { describeTicket, isOlder, isSame, type Ticket } from '../ticket.ts';
import type { Control } from './control.ts';
import type { Course } from './course.ts';
import { describeTurn } from './describe.ts';
import { awaitedTicket } from './headroom.ts';
import type { DownstreamStatus } from './messages.ts';
import { intervalOf, isKnown } from './meter.ts';
import { clearedTicket, type Occupants } from './occupants.ts';
import { entryFor } from './round-context.ts';
import { nextOf } from './routes.ts';
import { mayEnter } from './stretches.ts';
import { headwayRounds } from './timing.ts';

/** What the entities did in a round in which they headed for a neighbor. Null if they did not. */
function explainHeading(control: Control, names: NameResolver): string | null {
  const { moving, refusal, occupants } = control;
  // Entities that stand at the side when they choose it must announce their offer a round ahead.
  const isAboutToAsk = moving !== null && refusal === null && occupants?.stillSince !== null;
  return isAboutToAsk ? `about to ask ${names.neighbor(moving)} for its signal` : explainMove(control, names);
}

function explainYielding(opposed: Ticket | null | undefined, names: NameResolver): string {
  if (!opposed) return 'until its claim has reached the far end';
  return `for ${describeTurn(opposed, names)}, which comes the other way`;
}

function explainCourse(control: Control, occupants: Occupants, course: Course, names: NameResolver): string {
  const { routes, search, keptFor } = control;
  const neighbor = names.neighbor(course.want);
  const priority = clearedTicket(occupants);
  const move = explainHeading(control, names);
  if (course.yielding) {
    const stretch = `the two-way stretch at ${neighbor}`;
    const task = occupants.stillSince === null ? `moving up to ${stretch}, to wait` : `waiting outside ${stretch}`;
    return `${task} ${explainYielding(course.yieldsTo, names)}`;
  }
  if (move === null) {
    if (search && isOlder(search.ticket, priority)) return explainHold(search.ticket, priority, names);
    const isHeld = priority !== null && isSame(control.hold?.ticket ?? null, priority);
    return isHeld ? explainHold(priority, priority, names) : `bound for ${neighbor} next`;
  }
  if (course.aside) {
    return `stepping aside${keptFor === null ? '' : ` for ${names.neighbor(keptFor)}`} to end a deadlock: ${move}`;
  }
  if (priority) return `having its way cleared to end a deadlock: ${move}`;
  const next = nextOf(routes, occupants.rank.ticket.color);
  return next === null || next === course.want
    ? move
    : `going around ${names.neighbor(next)}, which was taken: ${move}`;
}

function explainEntities({ cargo, control }: CellState<Control>, names: NameResolver): string | null {
  const { occupants, search, clearance, keptFor } = control;
  if (cargo.color === null) {
    const reserved = clearance && `kept clear for ${describeTicket(clearance.ticket, names)}, to end a deadlock`;
    const kept = keptFor === null ? null : `kept for ${names.neighbor(keptFor)}, which an entity stepped aside for`;
    return explainSearch(search, null, names) ?? reserved ?? kept;
  }
  const color = colorName(names, cargo.color);
  const entities = {
    color,
    ticket: clearedTicket(occupants),
    move: explainHeading(control, names),
  };
  const forSearch = explainSearch(search, entities, names);
  if (forSearch !== null) return forSearch;
  if (!occupants?.course) return `standing still: ${color} has no route from here`;
  return explainCourse(control, occupants, occupants.course, names);
}

function explainMeter(cell: Cell, status: DownstreamStatus): string {
  const pace = `to one entity every ${Math.ceil(intervalOf(cell, status))} rounds`;
  return `${pace}, because other colors share its path${status.queue > 0 ? ' and entities are queued on it' : ''}`;
}

/** Why the source with this index does not place an entity that is due. Null if none is due, or it only waits for room. */
function explainSource(
  cell: Cell,
  { cargo, control }: CellState<Control>,
  index: number,
  names: NameResolver,
): string | null {
  const { color } = at(cell.sources, index);
  const { isDue, credit, next } = at(control.sources, index);
  const status = entryFor(control.news.statuses, color);
  if (!isDue) return null;
  if (nextOf(control.routes, color) === null) return 'until it has a route';
  if (!isKnown(cell, status)) return 'until it has heard from its whole path';
  if (credit < 1 && status && intervalOf(cell, status) > headwayRounds(cell)) return explainMeter(cell, status);
  if (next === null) return null;
  if (next.rank.reach > 0) return 'while stranded entities make way for it';
  const awaited = awaitedTicket(status?.headroom, next);
  if (awaited) return `for older entities of ${colorName(names, awaited.color)}, because its path has few free cells`;
  if (!mayEnter(status?.stretch, next.turn.ticket)) {
    return `in a two-way stretch, ${explainYielding(status?.stretch?.against?.turn, names)}`;
  }
  if (cargo.color !== null && cargo.color !== color) return `until ${colorName(names, cargo.color)} has left`;
  return control.sourceRefusal && `while ${explainRefusal(control.sourceRefusal, cell.name, names)}`;
}

/** The colors whose source holds back. */
export function heldColors(cell: Cell, state: CellState<Control>, names: NameResolver): Color[] {
  return cell.sources.flatMap(({ color }, index) => (explainSource(cell, state, index, names) === null ? [] : color));
}

/** One sentence on the cell's entities, and one on each source that holds back. */
export function explain(cell: Cell, state: CellState<Control>, names: NameResolver): string {
  const sources = cell.sources.flatMap(({ color }, index) => {
    const why = explainSource(cell, state, index, names);
    return why === null ? [] : `its source of ${colorName(names, color)} holds back ${why}`;
  });
  const entities = explainEntities(state, names) ?? (sources.length === 0 ? 'empty' : []);
  return [entities, sources].flat().map(asSentence).join(' ');
}
