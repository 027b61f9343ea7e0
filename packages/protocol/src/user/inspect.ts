/** What a cell under a user's policy shows in the viewer. */
import type { CellId } from '@cellflow/geometry';
import { type Cell, mayLeaveBy } from '../cell.ts';
import { explainMove } from '../crossing/describe.ts';
import { asSentence, colorName, idAt, nameAt, type NameResolver, nameResolverOf } from '../display-names.ts';
import type { CellState, Inspection } from '../policy.ts';
import type { Control } from './control.ts';
import { withInfinityAsText } from './messages.ts';

/** For a policy that gives no `reason` of its own. */
function explain(cell: Cell, { cargo, control }: CellState<Control>, names: NameResolver): string {
  const { move } = control.decision;
  if (cargo.color === null) return 'empty';
  const moved = explainMove(control, names);
  if (moved !== null) return moved;
  if (control.signal !== null) return `just entered from ${names.neighbor(control.signal)}`;
  const toward = move === null ? -1 : (cell.neighborNames?.indexOf(move) ?? -1);
  if (toward >= 0 && !mayLeaveBy(cell, toward)) return `standing still: it may not enter ${move} from here`;
  return move === null ? 'standing still: its policy named no neighbor to move toward' : `bound for ${move}`;
}

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { color, entities } = state.cargo;
  const { decision, moving, refusal, signal } = state.control;
  const names = nameResolverOf(cell, nameOf);
  return {
    variables: {
      color: color === null ? null : colorName(names, color),
      Members: entities.map(({ id }) => id),
      state: withInfinityAsText(decision.state ?? null),
      note: withInfinityAsText(decision.note),
      move: decision.move,
      signal: nameAt(names, signal),
    },
    reason: decision.reason ?? asSentence(explain(cell, state, names)),
    paths: color === null ? [] : [{ color, next: idAt(cell, moving) }],
    shared: false,
    holder: null,
    signal: idAt(cell, signal),
    waitsFor: idAt(cell, refusal && moving),
  };
}
