/** The lists of moves with which the text format begins when entities are chosen. */
import type { CellId } from '@cellflow/geometry';
import { printable, type Scenario } from '@cellflow/scenario';
import type { RoundRange } from '../entries.ts';
import { MessageFormatter } from '../message-formatter.ts';
import { leavesFloor, type Move } from '../move-tracker.ts';
import type { FoundMoves } from '../read-moves.ts';

type CellName = (cell: CellId) => string;

const VERBS = {
  placed: 'placed on',
  seen: 'first seen on',
  transferred: 'handed over to',
  delivered: 'delivered to',
  removed: 'removed from',
} as const;

function describeMove({ type, from, cell }: Move, name: CellName): string {
  if (from === null) return `${VERBS[type]} ${name(cell)}`;
  return `${name(from)} → ${name(cell)}${type === 'delivered' ? ', delivered' : ''}`;
}

/** The lines for one entity: its moves in the range, and then where it is, unless they end with its leaving the floor. */
function linesOf(moves: readonly Move[], found: FoundMoves, { first, last }: RoundRange, name: CellName): string[] {
  const end = Math.min(last, found.round);
  const inRound = (round: number, text: string): string => `round ${`${round}`.padEnd(`${end}`.length)}  ${text}`;
  const outsideRange = ({ type, cell, round }: Move): string =>
    `none in these rounds: it was ${VERBS[type]} ${name(cell)} in round ${round}`;

  const lines = moves
    .filter(({ round }) => round >= first && round <= last)
    .map((move) => inRound(move.round, describeMove(move, name)));
  const latest = moves.findLast(({ round }) => round <= last);
  if (latest && leavesFloor(latest)) return lines.length > 0 ? lines : [outsideRange(latest)];
  // After rounds that were skipped, an earlier position says nothing, and neither does the lack of one.
  if (found.skippedThrough > 0 && (latest?.round ?? 0) <= found.skippedThrough) return [...lines, 'none known'];
  if (!latest) return [moves[0] ? outsideRange(moves[0]) : `none: it was not placed by round ${end}`];
  const fault = found.down.has(latest.cell) ? ', which is down' : '';
  return [...lines, inRound(end, `still on ${name(latest.cell)}${fault}`)];
}

function unknownRounds({ round, skippedThrough, failure }: FoundMoves): string[] {
  const skipped = `! moves up to round ${skippedThrough} are unknown: those rounds are compacted, and only the policy's file can replay them`;
  return [
    ...(skippedThrough > 0 ? [skipped] : []),
    ...(failure === null ? [] : [`! moves after round ${round} are unknown: ${failure}`]),
  ];
}

/** A list for each entity, followed by an empty line. The result is safe to print on a terminal. */
export function moveLists(found: FoundMoves, rounds: RoundRange, scenario: Scenario): string {
  const formatter = new MessageFormatter(scenario);
  return [...found.moves]
    .flatMap(([id, moves]) => {
      const lines = [...linesOf(moves, found, rounds, (cell) => formatter.name(cell)), ...unknownRounds(found)];
      return [`moves of ${id}`, ...lines.map((line) => `  ${line}`), ''];
    })
    .map((line) => `${printable(line)}\n`)
    .join('');
}
