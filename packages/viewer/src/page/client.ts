/** A typed client for the viewer's HTTP API. */
import type {
  CellDetail,
  Command,
  CommandResult,
  FloorPlan,
  Journey,
  MessageSequence,
  Scene,
  Status,
  Throughput,
} from '../api.ts';

/** Long, because a revive waits for a process to start, and a seek may replay many rounds. */
const TIMEOUT_MS = 45_000;

export class HttpError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

async function request<Result>(
  path: string,
  query: Record<string, string | number>,
  init?: RequestInit,
): Promise<Result> {
  const search = new URLSearchParams(Object.entries(query).map(([name, value]) => [name, String(value)]));
  const response = await fetch(`api/${path}?${search.toString()}`, {
    ...init,
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.ok) return (await response.json()) as Result;
  throw new HttpError(response.status, ((await response.json()) as { error: string }).error);
}

export const server = {
  status: (): Promise<Status> => request('status', {}),
  plan: (): Promise<FloorPlan> => request('plan', {}),
  throughput: (): Promise<Throughput> => request('throughput', {}),
  scenes: (first: number, last: number, maxCount: number): Promise<Scene[]> =>
    request('scenes', { first, last, most: maxCount }),
  journey: (id: string, round: number): Promise<Journey | null> => request('journey', { id, round }),
  cell: (cell: number, round: number): Promise<CellDetail> => request(`cells/${cell}`, { round }),
  messages: (cell: number, round: number): Promise<MessageSequence> => request(`cells/${cell}/messages`, { round }),
  sendCommand: (command: Command, token: string): Promise<CommandResult> =>
    request(
      'commands',
      {},
      {
        method: 'POST',
        headers: { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' },
        body: JSON.stringify(command),
      },
    ),
};

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
