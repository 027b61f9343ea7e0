import { distances, green, nextHop } from './routes.js';

export default {
  name: 'lights',
  decide({ cell, color, neighbors, round }) {
    const dist = distances(cell, neighbors);
    return { note: { dist }, move: nextHop(color, dist, neighbors)?.name, place: green(cell, round) };
  },
};
