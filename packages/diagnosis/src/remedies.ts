/** The things that a user can do about a traffic problem, each in words and as actions. */
import type { CellId } from '@cellflow/geometry';
import type { PolicyName } from '@cellflow/scenario';
import type { Problem, RemedyAction } from './problem.ts';
import type { Traffic } from './traffic.ts';
import { cellName, cellNames } from './wording.ts';

export interface Remedy {
  /** A clause in the imperative. */
  readonly text: string;
  readonly actions: readonly RemedyAction[];
}

/** It keeps to shortest routes, so it changes the least. */
const POLICY_THAT_MAKES_WAY: PolicyName = 'platoon';

export const SWITCH_POLICY: Remedy = {
  text: `switch to policy ${POLICY_THAT_MAKES_WAY}, which makes way`,
  actions: [{ action: 'policy', arguments: [POLICY_THAT_MAKES_WAY] }],
};

function onCells({ scenario }: Traffic, action: string, cells: readonly CellId[]): Remedy[] {
  const names = cells.map((cell) => cellName(scenario, cell));
  return cells.length === 0
    ? []
    : [{ text: `${action} ${cellNames(scenario, cells)}`, actions: [{ action, arguments: names }] }];
}

/** Revives those of the cells that are down, and opens those that are closed. Null if there are none. */
export function restore(traffic: Traffic, cells: readonly CellId[]): Remedy | null {
  const dead = cells.filter((cell) => traffic.down.has(cell));
  const closed = cells.filter((cell) => traffic.closed.has(cell));
  const steps = [...onCells(traffic, 'revive', dead), ...onCells(traffic, 'open', closed)];
  if (steps.length === 0) return null;
  return { text: steps.map(({ text }) => text).join(' and '), actions: steps.flatMap(({ actions }) => actions) };
}

export function clear(traffic: Traffic, cells: readonly CellId[]): Remedy | null {
  const [remedy] = onCells(traffic, 'clear', cells);
  return remedy ? { ...remedy, text: `${remedy.text}, which removes the entities there` } : null;
}

/** Offers the remedies that are not null as alternatives, best first. With none, only the scenario can be changed. */
export function offer(remedies: readonly (Remedy | null)[]): Pick<Problem, 'remedy' | 'actions'> {
  const possible = remedies.filter((remedy) => remedy !== null);
  if (possible.length === 0) return { remedy: 'Change the scenario. `cellflow validate` shows its routes.' };
  const text = possible.map((remedy) => remedy.text).join(', or ');
  return {
    remedy: `${text.charAt(0).toUpperCase()}${text.slice(1)}.`,
    actions: possible.flatMap(({ actions }) => actions),
  };
}
