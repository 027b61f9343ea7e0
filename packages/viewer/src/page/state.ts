/** The state that all parts of the page share, and the status poll that updates it. */
import { computed, signal } from '@preact/signals';
import type { CellDetail, FloorPlan, Journey, Status, Throughput } from '../api.ts';
import { server, sleep } from './client.ts';

const STATUS_INTERVAL_MS = 400;

export type Selection =
  | { readonly type: 'cell'; readonly cell: number }
  /** `round` is a round in which the entity was on the floor. */
  | { readonly type: 'entity'; readonly id: string; readonly round: number };

export const status = signal<Status | null>(null);
/** False while the observer does not respond. */
export const reachable = signal(true);
export const plan = signal<FloorPlan | null>(null);
export const throughput = signal<Throughput | null>(null);
export const selection = signal<Selection | null>(null);
export const selectedCell = computed(() => (selection.value?.type === 'cell' ? selection.value.cell : null));
/** The journey of the selected entity. */
export const journey = signal<Journey | null>(null);
/** The cell whose waits and routes the panel explains. The floor marks them too. */
export const explainedCell = signal<CellDetail | null>(null);
/** The color that the user has highlighted. All other colors are dimmed. */
export const highlightedColor = signal<number | null>(null);
export const showsMessages = signal(false);
export const showsHelp = signal(false);
export const isLive = computed(() => status.value?.grid === 'live' || status.value?.grid === 'unreachable');

/** What the observer last reported. It may be out of date while the observer is gone, so it is not shown then. */
export const problems = computed(() => (reachable.value ? (status.value?.problems ?? []) : []));

export function selectCell(cell: number): void {
  selection.value = { type: 'cell', cell };
}

export function cellName(cell: number): string {
  return cell < 0 ? 'coordinator' : (plan.value?.cells[cell]?.name ?? `unknown-${cell}`);
}

export function colorName(color: number): string {
  return plan.value?.colors[color]?.name ?? '';
}

let highestRound = 0;

async function refresh(): Promise<void> {
  const latest = await server.status();
  if (latest.run !== null) plan.value ??= await server.plan();
  // If the server now has a different scenario, or has restarted the same one, all state is stale: reload the page.
  const startedOver = !latest.loading && latest.round < highestRound;
  if (latest.run !== null && (latest.run !== plan.value?.run || startedOver)) location.replace(location.pathname);
  highestRound = Math.max(highestRound, latest.round);
  status.value = latest;
  if (latest.run !== null && latest.round !== throughput.value?.rounds.at(-1)) {
    throughput.value = await server.throughput();
  }
}

/** Polls the status for as long as the page is open, including across restarts of the observer. */
export async function pollStatus(): Promise<never> {
  for (;;) {
    if (!document.hidden || !plan.value) {
      reachable.value = await refresh().then(
        () => true,
        () => false,
      );
    }
    await sleep(STATUS_INTERVAL_MS);
  }
}
