import { type Events, hasEvents, NO_EVENTS } from '@cellflow/history';

const DRAINING: Events = { ...NO_EVENTS, draining: true };

/** The events of a run's rounds. Most rounds have none, and take no memory. */
export interface EventLog {
  /** By round, only for the rounds that have faults, actions or external items. */
  readonly byRound: Map<number, Events>;
  /** The rounds in which draining begins and ends, alternately. */
  readonly drainToggles: number[];
}

export const emptyEventLog = (): EventLog => ({ byRound: new Map(), drainToggles: [] });

/** Rounds must be added in order. */
export function logEvents({ byRound, drainToggles }: EventLog, round: number, events: Events): void {
  // A replay only counts external items. Their ids and payloads are the user's data, and must not get into an export.
  const feed = events.feed?.map(({ color, cell }) => ({ id: '', color, cell, payload: '' }));
  if (hasEvents(events)) byRound.set(round, feed ? { ...events, feed } : events);
  if (events.draining !== (drainToggles.length % 2 === 1)) drainToggles.push(round);
}

export function loggedEvents({ byRound, drainToggles }: EventLog, round: number): Events {
  const draining = drainToggles.findLastIndex((toggle) => toggle <= round) % 2 === 0;
  return byRound.get(round) ?? (draining ? DRAINING : NO_EVENTS);
}

export function forgetEventsAfter({ byRound, drainToggles }: EventLog, round: number): void {
  for (const later of byRound.keys()) if (later > round) byRound.delete(later);
  drainToggles.length = drainToggles.filter((toggle) => toggle <= round).length;
}
