/** The state that all parts of the page share, and the status poll that updates it. */
import { batch, computed, signal } from '@preact/signals';
import type { CellDetail, FloorPlan, Journey, LayerChoice, PolicyHelp, Scene, Status, Throughput } from '../api.ts';
import { isOneFile, runOn, sleep } from './client.ts';

const STATUS_INTERVAL_MS = 400;

export type Selection =
  | { readonly type: 'cell'; readonly cell: number }
  /** `round` is a round in which the entity was on the floor. */
  | { readonly type: 'entity'; readonly id: string; readonly round: number };

/** The scene of each side in one round. */
export interface Frame {
  readonly round: number;
  readonly scenes: readonly Scene[];
}

/** The frame that the animation is moving toward. It is the one displayed, because its signals cause the motion. */
export const displayedFrame = signal<Frame | null>(null);

/** The runs that are shown next to each other: 0, and 1 while the playground compares two policies. */
export const sides = signal<readonly number[]>([0]);
/** The side that the panel explains. */
export const activeSide = signal(0);
/** Counts the times that the playground has replaced its runs. An answer from an earlier generation is dropped. */
export const generation = signal(0);

/** By side, as is `throughputs`. */
export const statuses = signal<readonly Status[]>([]);
export const throughputs = signal<readonly Throughput[]>([]);
export const status = computed(() => statuses.value[activeSide.value] ?? null);
export const throughput = computed(() => throughputs.value[activeSide.value] ?? null);
/** False while the observer does not respond. */
export const reachable = signal(true);
/** Why a page that is one file cannot show its run, if it cannot. */
export const failure = signal<string | null>(null);
/** Both sides have the same floor. */
export const plan = signal<FloorPlan | null>(null);
export const selection = signal<Selection | null>(null);
export const selectedCell = computed(() => (selection.value?.type === 'cell' ? selection.value.cell : null));
/** The journey of the selected entity. */
export const journey = signal<Journey | null>(null);
/** The cell whose waits and routes the panel explains. The floor marks them too. */
export const explainedCell = signal<CellDetail | null>(null);
/** The color that the user has highlighted. All other colors are dimmed. */
export const highlightedColor = signal<number | null>(null);
export const chosenLayer = signal<LayerChoice | null>(null);
export const showsMessages = signal(false);
export const showsHelp = signal(false);
export const isLive = computed(() => status.value?.grid === 'live' || status.value?.grid === 'unreachable');
export const isSimulated = computed(() => status.value?.grid === 'simulated');
export const firstRound = computed(() => status.value?.first ?? 0);

/** What was last reported of a side. It may be out of date while the observer is gone, so it is not shown then. */
export const problemsOn = (side: number): Status['problems'] =>
  reachable.value ? (statuses.value[side]?.problems ?? []) : [];
export const problems = computed(() => problemsOn(activeSide.value));

/** The help of each side's policy in the displayed round, the active side's first. */
export const displayedPolicies = computed((): PolicyHelp[] => {
  const [floorPlan, scenes] = [plan.value, displayedFrame.value?.scenes];
  if (!floorPlan || !scenes) return floorPlan ? [floorPlan] : [];
  const inOrder = activeSide.value === 0 ? scenes : scenes.toReversed();
  return inOrder.map(({ policy }) => floorPlan.policies[policy] ?? floorPlan);
});

export function selectCell(cell: number): void {
  selection.value = { type: 'cell', cell };
}

export function cellName(cell: number): string {
  return cell < 0 ? 'coordinator' : (plan.value?.cells[cell]?.name ?? `unknown-${cell}`);
}

export function colorName(color: number): string {
  return plan.value?.colors[color]?.name ?? '';
}

/** Asks every side the same. Resolves to null if the runs were replaced meanwhile. */
export async function askEachSide<Result>(ask: (side: number) => Promise<Result>): Promise<Result[] | null> {
  const askedIn = generation.peek();
  const isCurrent = (): boolean => generation.peek() === askedIn;
  try {
    const results = await Promise.all(sides.peek().map(ask));
    return isCurrent() ? results : null;
  } catch (error) {
    if (isCurrent()) throw error;
    return null;
  }
}

let highestRound = 0;

/** If the server now has a different scenario, or has restarted the same one, all state is stale. */
function reloadIfStale({ run, loading, replayed }: Status): void {
  const startedOver = !loading && replayed < highestRound;
  if (run !== null && (run !== plan.value?.run || startedOver)) location.replace(location.pathname);
  highestRound = Math.max(highestRound, replayed);
}

/** `force` fetches the charts even if no round has been added. */
export async function refreshStatus(force = false): Promise<void> {
  const latest = await askEachSide((side) => runOn(side).status(displayedFrame.peek()?.round ?? 0));
  const [first] = latest ?? [];
  if (!latest || !first) return;
  if (first.run !== null) plan.value ??= await runOn(0).plan();
  if (!isOneFile) reloadIfStale(first);
  statuses.value = latest;
  if (force || (first.run !== null && first.replayed !== throughputs.value[0]?.rounds.at(-1)))
    throughputs.value = (await askEachSide((side) => runOn(side).throughput())) ?? throughputs.value;
}

/** Forgets all that belongs to the runs so far. `newPlan` is omitted if the floor and its colors stay. */
export function replaceRuns(sideCount: number, newPlan?: FloorPlan): void {
  batch(() => {
    generation.value++;
    displayedFrame.value = null;
    [sides.value, activeSide.value] = [[...Array(sideCount).keys()], 0];
    [throughputs.value, journey.value, explainedCell.value] = [[], null, null];
    statuses.value = statuses.value.slice(0, 1).map((old) => ({ ...old, round: 0, problems: [], warning: null }));
    if (newPlan || selection.value?.type === 'entity') selection.value = null;
    if (!newPlan) return;
    [plan.value, highlightedColor.value] = [newPlan, null];
    chosenLayer.value &&= { ...chosenLayer.value, color: 0 };
  });
}

/** Polls the status for as long as the page is open, including across restarts of the observer. */
export async function pollStatus(): Promise<never> {
  for (;;) {
    if (!document.hidden || !plan.value) {
      const error = await refreshStatus().then(
        () => null,
        (cause: unknown) => cause as Error,
      );
      if (isOneFile) failure.value ??= error?.message ?? null;
      else reachable.value = error === null;
    }
    await sleep(STATUS_INTERVAL_MS);
  }
}
