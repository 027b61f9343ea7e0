import { noServer, type Problem } from '@cellflow/diagnosis';
import { type Bus, type BusAddress, connectBus, connectionAdvice } from '@cellflow/runtime';

/** A connection can time out a few times just because many processes are starting at once. */
const PROBLEM_AFTER_MS = 10_000;

/** Waits for the server, and reports a problem to the launcher for as long as that takes too long. */
export async function connectChild(
  address: BusAddress,
  name: string,
  report: (problems: readonly Problem[]) => void,
): Promise<Bus> {
  const startedMs = performance.now();
  const state = { isReported: false };
  const onFailure = (error: Error): void => {
    if (state.isReported || performance.now() - startedMs < PROBLEM_AFTER_MS) return;
    state.isReported = true;
    const reason = `A process of the grid cannot connect to the NATS server: ${error.message}.`;
    report([noServer({ reason, remedy: connectionAdvice(error) })]);
  };
  const bus = await connectBus(address, { name, wait: true, onFailure });
  if (state.isReported) report([]);
  return bus;
}
