import { distances, green, nextHop } from './routes.js';

export default {
  name: 'careful',
  decide({ cell, color, neighbors, round }) {
    const dist = distances(cell, neighbors);
    const clear = {};
    for (const c of cell.colors) {
      const clearAhead = dist[c] === 0 || nextHop(c, dist, neighbors)?.note.clear[c] === true;
      clear[c] = clearAhead && (color === null || color === c);
    }
    const turn = green(cell, round);
    return {
      note: { dist, clear },
      move: nextHop(color, dist, neighbors)?.name,
      place: clear[turn] ? turn : null,
      reason: cell.sources.includes(turn) && !clear[turn] ? `It is ${turn}'s turn, but its route is not clear.` : null,
    };
  },
};
