// A cell process that kills itself with SIGKILL at a chosen point in a chosen round.
import { Codec, createLog, messagesIn, serveCells } from '@cellflow/runtime';
import { connectBus } from '../../runtime/src/bus/nats.ts';
import { runAsChild } from '../src/programs/run-as-child.ts';

runAsChild(async ({ killPoint, ...settings }, ready) => {
  const bus = await connectBus(settings.address, { name: 'self-killing cell', wait: true });
  const codec = new Codec(settings.run);
  let dying = false;
  const dieIfAtKillPoint = (action, data) => {
    const { message } = codec.decode(data);
    const isAtKillPoint = ({ kind, round }) => kind === killPoint.kind && round === killPoint.round;
    if (dying || action !== killPoint.action || !message || !messagesIn(message).some(isAtKillPoint)) return dying;
    dying = true;
    // Messages published before this point are flushed to the server. Later ones are discarded.
    void bus.flush().then(() => process.kill(process.pid, 'SIGKILL'));
    return true;
  };
  const instrumentedBus = {
    ...bus,
    publish(subject, data) {
      if (dieIfAtKillPoint('before sending', data)) return;
      bus.publish(subject, data);
      // Check after publishing, so that the flush before the kill includes this message.
      dieIfAtKillPoint('after sending', data);
    },
    subscribe: (subject, listener) =>
      bus.subscribe(subject, (data, ...rest) => dieIfAtKillPoint('on receiving', data) || listener(data, ...rest)),
  };
  const served = serveCells(instrumentedBus, settings, createLog('self-killing cell'));
  await bus.flush();
  ready(null);
  await served;
});
