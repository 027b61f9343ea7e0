/** Where the page gets its run from: the observer's HTTP API, or its own worker if the page is one file. */
import { wrap } from 'comlink';
import type { Command, CommandResult, RunQueries } from '../api.ts';
import type { WorkerApi } from '../playground-api.ts';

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

const observer: RunQueries = {
  status: () => request('status', {}),
  plan: () => request('plan', {}),
  throughput: () => request('throughput', {}),
  scenes: (first, last, most, layer) =>
    request('scenes', { first, last, most, ...(layer && { layer: layer.name, color: layer.color }) }),
  journey: (id, round) => request('journey', { id, round }),
  cell: (cell, round) => request(`cells/${cell}`, { round }),
  messages: (cell, round) => request(`cells/${cell}/messages`, { round }),
};

export function postCommand(command: Command, token: string): Promise<CommandResult> {
  const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' };
  return request('commands', {}, { method: 'POST', headers, body: JSON.stringify(command) });
}

const embedded = (id: string): string | null => document.getElementById(id)?.textContent ?? null;

function startWorker(codeAsJson: string): WorkerApi {
  const code = new Blob([JSON.parse(codeAsJson) as string], { type: 'text/javascript' });
  // Every method of the interface returns a promise already, so comlink's proxy has the same type.
  return wrap(new Worker(URL.createObjectURL(code))) as unknown as WorkerApi;
}

const workerCode = embedded('worker');
const worker = workerCode === null ? null : startWorker(workerCode);

export const isOneFile = worker !== null;
/** Null unless the page is the playground. */
export const playground = worker && embedded('playground') !== null ? worker.playground : null;

/** Call this before any query. */
export async function openContents(): Promise<void> {
  await worker?.open(embedded('export') ?? embedded('playground') ?? '');
}

/** Only the playground has a second side. */
export function runOn(side: number): RunQueries {
  return worker?.runs[side === 0 ? 0 : 1] ?? observer;
}

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
