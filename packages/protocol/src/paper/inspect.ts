/** A cell's variables under the paper's names, and a sentence that explains why its entities moved or waited. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cell, Port } from '../cell.ts';
import { colorName, commonVariables, idAt, nameAt, nameResolverOf } from '../display-names.ts';
import type { CellState, Inspection } from '../policy.ts';
import { steadyNext } from '../route.ts';
import type { Control } from './control.ts';
import { isSettled } from './lock.ts';
import type { Refusal } from './messages.ts';
import { holdsEntitiesBack } from './startup-wait.ts';

function explainRefusal({ cause, color }: Refusal, neighbor: string, colors: readonly string[]): string {
  const other = color === null ? null : at(colors, color);
  switch (cause) {
    case 'route':
      return `Waiting for ${neighbor}, whose route is changing.`;
    case 'unsettled':
      return `Waiting to enter ${neighbor}: paths have changed, and its lock has yet to settle.`;
    case 'lock':
      return `Waiting for the lock on ${neighbor}, which ${other === null ? 'is being passed on' : `${other} holds`}.`;
    case 'closed':
      return `Waiting at ${neighbor}, whose entrance is closed until the shared cells have emptied for another color.`;
    case 'token':
      return `Waiting for its turn to enter ${neighbor}.`;
    case 'color':
      return `Waiting for ${other ?? 'another color'} to leave ${neighbor}.`;
    case 'room':
      return `Waiting for room on ${neighbor}.`;
    case 'service':
      return `Waiting for a way around ${neighbor}, which is closed for service.`;
    case 'one-way':
      return `Waiting for another way, since it may not enter ${neighbor} from here.`;
  }
}

function explain(cell: Cell, { cargo, control }: CellState<Control>, neighbor: (port: Port) => string): string {
  const { routes, reply, startup } = control;
  if (cargo.color === null) {
    const sourceWaiting = startup.waitingSince !== null && cell.sources.length > 0;
    return sourceWaiting ? 'Placing nothing until a wave confirms that all paths have settled.' : 'Empty.';
  }
  const color = at(cell.config.colors, cargo.color);
  if (routes.dist[cargo.color] === null) return `Standing still: ${color} has no route from here.`;
  if (holdsEntitiesBack(startup)) return 'Standing still until a wave confirms that all paths have settled.';
  const next = steadyNext(routes, cargo.color);
  if (next === null) return `Standing still until ${color}'s distance holds steady.`;
  if (reply?.port !== next) return `About to ask ${neighbor(next)} for its signal.`;
  if (reply.limit === 0) return `Waiting for ${neighbor(next)}, which is busy with the previous delivery.`;
  return reply.refusal
    ? explainRefusal(reply.refusal, neighbor(next), cell.config.colors)
    : `Moving toward ${neighbor(next)}.`;
}

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { routes, lock, token, signal } = state.control;
  const names = nameResolverOf(cell, nameOf);
  const decision = lock.wave.broadcast.order;
  const holder = isSettled(lock) ? decision.holder : null;
  const path = lock.paths.map(({ color }) => colorName(names, color));
  const tokenSource = token === null ? undefined : cell.sources[token - cell.neighbors.length];
  return {
    variables: {
      ...commonVariables(state.cargo, routes, names),
      path,
      pint: lock.shared ? path : [],
      lcs: decision.lcs.length > 1 ? decision.lcs.map((color) => colorName(names, color)) : [],
      lock: holder === null ? null : colorName(names, holder),
      token: tokenSource ? `its source of ${colorName(names, tokenSource.color)}` : nameAt(names, token),
      signal: nameAt(names, signal),
    },
    reason: explain(cell, state, names.neighbor),
    paths: lock.paths.map(({ color, next }) => ({ color, next: idAt(cell, next) })),
    shared: lock.shared,
    holder,
    signal: idAt(cell, signal),
  };
}
