// The baseline's process: on each tick it sends its neighbors one message, waits for theirs, and reports.
import { decode, encode } from '@msgpack/msgpack';
import { connect } from 'nats';

const { id, neighbors, address } = JSON.parse(process.env.BARE_CELL);
const bus = await connect({ servers: address.servers, token: address.token });
const neighborNotes = new Map();

function hear(round) {
  neighborNotes.set(round, (neighborNotes.get(round) ?? 0) + 1);
  if (neighborNotes.get(round) <= neighbors.length) return;
  neighborNotes.delete(round);
  bus.publish('bare.report', encode({ id, round }));
}

bus.subscribe(`bare.cell.${id}`, { callback: (_, { data }) => hear(decode(data).round) });
bus.subscribe('bare.tick', {
  callback(_, { data }) {
    const { round } = decode(data);
    for (const neighbor of neighbors) bus.publish(`bare.cell.${neighbor}`, encode({ id, round }));
    hear(round);
  },
});
bus.publish('bare.report', encode({ id, round: 0 }));
