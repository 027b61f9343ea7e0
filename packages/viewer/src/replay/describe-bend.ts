/** Puts a bend into words. It says what the routes meet, and does not claim to know the policy's reasons. */
import type { Color, Names } from '@cellflow/protocol';
import { pluralize } from '@cellflow/trace';
import type { Bend, Route } from './bend-finder.ts';

const MAX_NAMED_COLORS = 3;
const listFormat = new Intl.ListFormat('en');

/** For example, "red on 3 cells and green on 1 cell". The colors with the most cells come first. */
function listColors(counts: ReadonlyMap<Color, number>, names: Names): string {
  const parts = [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([color, count]) => `${names.colors[color]} on ${pluralize(count, 'cell')}`);
  const rest = parts.splice(MAX_NAMED_COLORS).length;
  return listFormat.format(rest > 0 ? [...parts, pluralize(rest, 'more color')] : parts);
}

/** On a busy floor a route crosses most colors, so those are only counted if there are many. */
function describeMeetings({ opposed, shared }: Route, names: Names): string {
  const crossed = shared.size > MAX_NAMED_COLORS ? pluralize(shared.size, 'other color') : listColors(shared, names);
  const parts = [
    opposed.size > 0 && `runs against ${listColors(opposed, names)}`,
    shared.size > 0 && `crosses or joins ${crossed}`,
  ];
  return parts.filter(Boolean).join(', and ') || 'meets no other color';
}

export function describeBend({ taken, avoided, endsFarther, isQuicker }: Bend, names: Names): string {
  const cellOf = ({ cells }: Route, index: number): string => names.cell(cells.at(index) ?? 0);
  const extraHops = taken.cells.length - avoided.cells.length;
  if (extraHops === 0) {
    const other = `The way by ${cellOf(avoided, 1)} is as short, but runs against ${listColors(avoided.opposed, names)}.`;
    return `It goes by ${cellOf(taken, 1)}. ${other}`;
  }
  const target = endsFarther ? `, and ends at ${cellOf(taken, -1)} although ${cellOf(avoided, -1)} is nearer` : '';
  const length = `It is ${pluralize(extraHops, 'hop')} longer than the shortest route${target}.`;
  if (isQuicker) return `${length} It is quicker, because the shortest has slower cells.`;
  if (avoided.opposed.size + avoided.shared.size === 0) {
    return `${length} The shortest meets no other color now, but routes take time to follow a change.`;
  }
  return `${length} The shortest ${describeMeetings(avoided, names)}. This one ${describeMeetings(taken, names)}.`;
}
