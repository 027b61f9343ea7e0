/** The server, as functions. */
import type {
  CellCommand,
  CellDetail,
  CommandResult,
  Conversation,
  Journey,
  Plan,
  Scene,
  Status,
  Throughput,
} from '../api.ts';

/** A revive waits for a process to start, and a scrub may replay many rounds. */
const TIMEOUT_MS = 45_000;

export class Refused extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

async function ask<Answer>(path: string, query: Record<string, string | number>, init?: RequestInit): Promise<Answer> {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  const response = await fetch(`api/${path}?${search.toString()}`, {
    ...init,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.ok) return (await response.json()) as Answer;
  throw new Refused(response.status, ((await response.json()) as { error: string }).error);
}

export const server = {
  status: (): Promise<Status> => ask('status', {}),
  plan: (): Promise<Plan> => ask('plan', {}),
  throughput: (): Promise<Throughput> => ask('throughput', {}),
  scenes: (first: number, last: number, most: number): Promise<Scene[]> => ask('scenes', { first, last, most }),
  journey: (id: string, round: number): Promise<Journey | null> => ask('journey', { id, round }),
  cell: (cell: number, round: number): Promise<CellDetail> => ask(`cells/${cell}`, { round }),
  messages: (cell: number, round: number): Promise<Conversation> => ask(`cells/${cell}/messages`, { round }),
  order: (cell: number, order: CellCommand, token: string): Promise<CommandResult> =>
    ask(`cells/${cell}/${order}`, {}, { method: 'POST', headers: { Authorization: `Bearer ${token}` } }),
};

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
