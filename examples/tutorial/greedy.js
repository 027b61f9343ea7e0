export default {
  name: 'greedy',
  decide({ cell, color, due, neighbors }) {
    const far = cell.cellCount;
    const dist = {};
    for (const c of cell.colors) {
      dist[c] = cell.targets.includes(c)
        ? 0
        : Math.min(far, ...neighbors.map(({ note }) => (note?.dist[c] ?? far) + 1));
    }
    const next = neighbors.find(({ note }) => color !== null && note !== null && note.dist[color] < dist[color]);
    return { note: { dist }, move: next?.name ?? null, place: due[0] ?? null };
  },
};
