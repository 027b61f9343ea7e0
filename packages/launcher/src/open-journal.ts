import {
  type Bus,
  isLasting,
  Journal,
  retry,
  ServerError,
  type StreamOptions,
  Subjects,
  toMsgpack,
} from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';

const ACTIVE_TIMEOUT_MS = 1000;
/** Long enough for a cluster to elect a leader. */
const OPEN_TIMEOUT_MS = 20_000;

async function requireNoCoordinator(bus: Bus, grid: string): Promise<void> {
  const request = toMsgpack({ command: 'status' });
  // Without permission for this request, the check is skipped. Fencing still lets only one coordinator commit.
  const answer = await bus.request(new Subjects(grid).coordinatorControl, request, ACTIVE_TIMEOUT_MS).catch(() => null);
  if (!(answer instanceof Uint8Array)) return;
  throw new InputError(
    `Grid "${grid}" is already running on this server. Stop it, or choose another name with --grid.`,
  );
}

/**
 * Opens the journal for a grid that is about to start, and gives up at the first refusal. A server or a user that
 * could never run a grid counts as bad input.
 */
export async function openJournal(
  bus: Bus,
  grid: string,
  scenario: Scenario,
  options: StreamOptions,
): Promise<Journal> {
  await requireNoCoordinator(bus, grid);
  const onFailure = (error: Error): void => {
    if (isLasting(error) && error.kind !== 'missing') throw error;
  };
  try {
    return await retry(() => Journal.open(bus, grid, scenario, options), { timeoutMs: OPEN_TIMEOUT_MS, onFailure });
  } catch (error) {
    const isUnfit = error instanceof ServerError && (error.kind === 'denied' || error.kind === 'unsupported');
    throw isUnfit ? new InputError(error.message) : error;
  }
}
