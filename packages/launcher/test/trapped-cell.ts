// A cell's process that kills itself with SIGKILL at one exact point of one round.
import { createLog, serveCells } from '@cellflow/runtime';
import { decode } from '@msgpack/msgpack';
import { connectBus } from '../../runtime/src/bus/nats.ts';
import { runAsChild } from '../src/programs/run-as-child.ts';

runAsChild(async ({ trap, ...settings }, ready) => {
  const bus = await connectBus(settings.address, { name: 'trapped', wait: true });
  let dying = false;
  const springs = (action, data) => {
    const { kind, round } = decode(data);
    if (dying || action !== trap.action || kind !== trap.kind || round !== trap.round) return dying;
    dying = true;
    // What was sent before this point really leaves the process; nothing after it does.
    void bus.flush().then(() => process.kill(process.pid, 'SIGKILL'));
    return true;
  };
  const trapped = {
    ...bus,
    publish(subject, data) {
      if (springs('before sending', data)) return;
      bus.publish(subject, data);
      // The flush inside must follow the publish, so that this message is among those that leave.
      springs('after sending', data);
    },
    subscribe: (subject, listener) =>
      bus.subscribe(subject, (data, reply) => springs('on receiving', data) || listener(data, reply)),
  };
  const served = serveCells(trapped, settings, createLog('trapped'));
  await bus.flush();
  ready(null);
  await served;
});
