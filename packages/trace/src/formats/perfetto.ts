import { printable } from '@cellflow/scenario';
import { causalEvents } from '../causal-events.ts';
import type { TracedMessage } from '../entries.ts';
import { MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

/** Sends and receipts have no measured duration, but an arrow must start and end inside a slice. */
const SLICE_US = 2;
const CATEGORY = 'message';

/** One track for each process. Slices on a track must not overlap, so each track records where its last slice ended. */
class Tracks {
  readonly #tracks = new Map<string, { readonly id: number; freeFromUs: number }>();

  /**
   * Yields a slice that starts at `earliestUs`, or as soon after as the track is free. Returns a position inside it.
   */
  *slice(process: string, earliestUs: number, name: string, args: object): Generator<object, Position> {
    let track = this.#tracks.get(process);
    if (!track) {
      this.#tracks.set(process, (track = { id: this.#tracks.size + 1, freeFromUs: 0 }));
      for (const label of ['process_name', 'thread_name']) {
        yield { ph: 'M', name: label, pid: track.id, tid: track.id, args: { name: process } };
      }
    }
    const position = { pid: track.id, tid: track.id, ts: Math.max(earliestUs, track.freeFromUs) };
    track.freeFromUs = position.ts + SLICE_US;
    yield { ph: 'X', cat: CATEGORY, name, ...position, dur: SLICE_US, args };
    return { ...position, ts: position.ts + SLICE_US / 2 };
  }
}

interface Position {
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
}

async function* perfettoEvents(...[entries, wanted, scenario]: Parameters<Format>): AsyncGenerator<object> {
  const formatter = new MessageFormatter(scenario);
  const tracks = new Tracks();
  const flows = new WeakMap<TracedMessage, { readonly id: number; readonly sentUs: number }>();
  let originUs: number | undefined;
  let [flowCount, latestUs] = [0, 0];

  for await (const event of causalEvents(entries, formatter)) {
    if (event.type === 'gap') {
      if (wanted(event)) yield* tracks.slice('gaps', latestUs, 'gap', { text: formatter.gap(event) });
      continue;
    }
    const { process, entry } = event;
    if (!wanted(entry)) continue;
    const { round, message } = entry;
    const { kind, attempt } = message;
    const [from, to] = [formatter.name(message.from), formatter.name(message.to)];
    const args = { round, attempt, from, to, text: formatter.message(message) };
    const arrow = { cat: CATEGORY, name: kind };

    if (event.type === 'send') {
      originUs ??= event.timeUs;
      const body = JSON.stringify(formatter.body(message));
      const position = yield* tracks.slice(process, event.timeUs - originUs, `send ${kind}`, { ...args, body });
      flows.set(entry, { id: ++flowCount, sentUs: (latestUs = position.ts) });
      yield { ph: 's', ...arrow, id: flowCount, ...position };
      continue;
    }
    const flow = flows.get(entry);
    if (!flow) continue;
    // Clocks differ a little between processes, and an arrow must not point back in time.
    const afterSendUs = flow.sentUs + SLICE_US;
    const position = yield* event.type === 'receive'
      ? tracks.slice(process, Math.max(afterSendUs, event.timeUs - (originUs ?? 0)), `receive ${kind}`, args)
      : tracks.slice(process, afterSendUs, `unconfirmed ${kind}`, args);
    yield { ph: 'f', bp: 'e', ...arrow, id: flow.id, ...position };
  }
}

/** The JSON Trace Event Format, which Perfetto opens. */
export const perfetto: Format = async function* (entries, wanted, scenario) {
  let separator = '';
  yield '{"displayTimeUnit":"ms","traceEvents":[';
  for await (const event of perfettoEvents(entries, wanted, scenario)) {
    yield `${separator}\n${printable(JSON.stringify(event))}`;
    separator = ',';
  }
  yield '\n]}\n';
};
