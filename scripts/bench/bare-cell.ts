// One process of the `live` benchmark's baseline. On each tick it sends one message to each neighbor, waits for theirs,
// and reports.
import { decode, encode } from '@msgpack/msgpack';
import { connect } from 'nats';

const { id, neighbors, address } = JSON.parse(process.env.BARE_CELL);
const bus = await connect({ servers: address.servers, token: address.token });
const arrivalsByRound = new Map();

/** Reports once the tick and a message from every neighbor have arrived. */
function countArrival(round) {
  arrivalsByRound.set(round, (arrivalsByRound.get(round) ?? 0) + 1);
  if (arrivalsByRound.get(round) <= neighbors.length) return;
  arrivalsByRound.delete(round);
  bus.publish('bare.report', encode({ id, round }));
}

bus.subscribe(`bare.cell.${id}`, { callback: (_, { data }) => countArrival(decode(data).round) });
bus.subscribe('bare.tick', {
  callback(_, { data }) {
    const { round } = decode(data);
    for (const neighbor of neighbors) bus.publish(`bare.cell.${neighbor}`, encode({ id, round }));
    countArrival(round);
  },
});
bus.publish('bare.report', encode({ id, round: 0 }));
