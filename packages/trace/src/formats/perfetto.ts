import { printable } from '@cellflow/scenario';
import type { Traced } from '../entries.ts';
import { happenings } from '../happenings.ts';
import { MessageFormatter } from '../message-formatter.ts';
import type { Format } from './format.ts';

/** A send takes no time that we know of, but an arrow must start and end inside a slice. */
const SLICE_US = 2;
const CATEGORY = 'message';

/** The tracks, one for each process. Slices on one must not overlap, so each remembers where its last ended. */
class Tracks {
  readonly #tracks = new Map<string, { readonly id: number; freeUs: number }>();

  /** Adds a slice at the earliest from `earliestUs`, and returns a place inside it. */
  *slice(process: string, earliestUs: number, name: string, args: object): Generator<object, Place> {
    let track = this.#tracks.get(process);
    if (!track) {
      this.#tracks.set(process, (track = { id: this.#tracks.size + 1, freeUs: 0 }));
      for (const label of ['process_name', 'thread_name']) {
        yield { ph: 'M', name: label, pid: track.id, tid: track.id, args: { name: process } };
      }
    }
    const place = { pid: track.id, tid: track.id, ts: Math.max(earliestUs, track.freeUs) };
    track.freeUs = place.ts + SLICE_US;
    yield { ph: 'X', cat: CATEGORY, name, ...place, dur: SLICE_US, args };
    return { ...place, ts: place.ts + SLICE_US / 2 };
  }
}

interface Place {
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
}

async function* events(...[entries, wanted, scenario]: Parameters<Format>): AsyncGenerator<object> {
  const formatter = new MessageFormatter(scenario);
  const tracks = new Tracks();
  const flows = new WeakMap<Traced, { readonly id: number; readonly sentUs: number }>();
  let originUs: number | undefined;
  let [flowCount, latestUs] = [0, 0];

  for await (const happening of happenings(entries, formatter)) {
    if (happening.type === 'gap') {
      if (wanted(happening)) yield* tracks.slice('gaps', latestUs, 'gap', { text: formatter.gap(happening) });
      continue;
    }
    const { process, entry } = happening;
    if (!wanted(entry)) continue;
    const { round, message } = entry;
    const { kind, attempt } = message;
    const [from, to] = [formatter.name(message.from), formatter.name(message.to)];
    const args = { round, attempt, from, to, text: formatter.message(message) };
    const arrow = { cat: CATEGORY, name: kind };

    if (happening.type === 'send') {
      originUs ??= happening.timeUs;
      const body = JSON.stringify(formatter.body(message));
      const place = yield* tracks.slice(process, happening.timeUs - originUs, `send ${kind}`, { ...args, body });
      flows.set(entry, { id: ++flowCount, sentUs: (latestUs = place.ts) });
      yield { ph: 's', ...arrow, id: flowCount, ...place };
      continue;
    }
    const flow = flows.get(entry);
    if (!flow) continue;
    // Clocks differ a little between processes, and an arrow must not point back in time.
    const afterSendUs = flow.sentUs + SLICE_US;
    const place = yield* happening.type === 'receive'
      ? tracks.slice(process, Math.max(afterSendUs, happening.timeUs - (originUs ?? 0)), `receive ${kind}`, args)
      : tracks.slice(process, afterSendUs, `unconfirmed ${kind}`, args);
    yield { ph: 'f', bp: 'e', ...arrow, id: flow.id, ...place };
  }
}

/** The JSON Trace Event Format, which Perfetto opens. */
export const perfetto: Format = async function* (entries, wanted, scenario) {
  let separator = '';
  yield '{"displayTimeUnit":"ms","traceEvents":[';
  for await (const event of events(entries, wanted, scenario)) {
    yield `${separator}\n${printable(JSON.stringify(event))}`;
    separator = ',';
  }
  yield '\n]}\n';
};
