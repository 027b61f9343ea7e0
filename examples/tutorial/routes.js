/** The hops from this cell to each color's target: one more than the nearest neighbor's. `cellCount` means no route. */
export function distances(cell, neighbors) {
  const far = cell.cellCount;
  const hops = (c) => Math.min(far, ...neighbors.map(({ note }) => (note?.dist[c] ?? far) + 1));
  return Object.fromEntries(cell.colors.map((c) => [c, cell.targets.includes(c) ? 0 : hops(c)]));
}

/** The neighbor that is nearer to the color's target, if there is one. */
export function nextHop(color, dist, neighbors) {
  return neighbors.find(({ note }) => note?.dist[color] < dist[color]);
}

/** The colors take turns by the round. A turn is long enough to cross the floor, and begins with a pause. */
export function green(cell, round) {
  const turn = Math.floor(round / cell.cellCount / 12);
  const phase = Math.floor(round / cell.cellCount) % 12;
  return phase >= 1 && phase < 6 ? cell.colors[turn % cell.colors.length] : null;
}
