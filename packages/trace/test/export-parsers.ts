/** Parsers for the two export formats. They enforce the same rules as ShiViz and Perfetto do. */
import { expect } from 'vitest';

export interface ShivizEvent {
  readonly host: string;
  readonly clock: Record<string, number>;
  readonly event: string;
}

export function happenedBefore(a: ShivizEvent, b: ShivizEvent): boolean {
  return a !== b && a.clock[a.host] <= (b.clock[a.host] ?? 0);
}

export function parseShiviz(file: string): ShivizEvent[] {
  const [parser, delimiter, ...lines] = file.split('\n');
  expect(delimiter).toBe('');
  const matches = [...lines.join('\n').trim().matchAll(new RegExp(parser, 'gm'))];
  const events = matches.map(({ groups }) => ({ ...groups, clock: JSON.parse(groups!.clock) }) as ShivizEvent);
  expect(events.length * 2).toBe(lines.length - 1);

  const byHost = new Map<string, ShivizEvent[]>();
  const faults = [];
  for (const event of events) {
    const own = byHost.get(event.host) ?? [];
    byHost.set(event.host, own);
    if (event.clock[event.host] !== own.length + 1) faults.push(['does not count up from 1', event]);
    // Each clock entry must refer to an existing event, whose own clock must not be ahead of this one anywhere.
    for (const [host, time] of Object.entries({ ...event.clock, [event.host]: own.length })) {
      if (host === event.host && time === 0) continue;
      const cause = byHost.get(host)?.[time - 1];
      const known = cause && Object.entries(cause.clock).every(([other, seen]) => seen <= event.clock[other]);
      if (!known) faults.push([`has an impermissible time for ${host}`, event]);
    }
    own.push(event);
  }
  expect(faults).toEqual([]);
  return events;
}

interface TraceEvent {
  readonly ph: string;
  readonly name: string;
  readonly cat: string;
  readonly pid: number;
  readonly tid: number;
  readonly ts: number;
  readonly dur: number;
  readonly id: number;
  readonly bp?: string;
  readonly args: { readonly name: string };
}

/** Returns the track names, and each arrow as the track and slice at both of its ends. */
export function parsePerfetto(file: string): { tracks: string[]; arrows: string[] } {
  const events = (JSON.parse(file) as { traceEvents: TraceEvent[] }).traceEvents;
  const names = new Map(events.filter(({ name }) => name === 'process_name').map(({ pid, args }) => [pid, args.name]));
  const open = new Map<number, TraceEvent>();
  const begun = new Map<string, string>();
  const arrows = [];
  // Perfetto sorts by time, binds each end of a flow to the slice then open, and matches ends by category, name and id.
  for (const event of events.filter(({ ph }) => ph !== 'M').sort((a, b) => a.ts - b.ts)) {
    const slice = open.get(event.tid);
    const isInside = slice !== undefined && event.ts < slice.ts + slice.dur;
    if (event.ts < 0 || isInside !== (event.ph !== 'X')) throw new Error(`Misplaced: ${JSON.stringify(event)}`);
    const [flow, place] = [`${event.cat} ${event.name} ${event.id}`, `${names.get(event.pid)} ${slice?.name}`];
    if (event.ph === 'X') open.set(event.tid, event);
    if (event.ph === 's') begun.set(flow, place);
    if (event.ph !== 'f') continue;
    if (event.bp !== 'e' || !begun.has(flow)) throw new Error(`Unbound: ${JSON.stringify(event)}`);
    arrows.push(`${begun.get(flow)} > ${place}`);
    begun.delete(flow);
  }
  expect([...begun.values()]).toEqual([]);
  return { tracks: [...names.values()], arrows };
}
