/** The `/health` and `/metrics` routes. Each request queries the coordinator, so the answer is never stale. */
import {
  isProblem,
  namedStatus,
  type NamedStatus,
  type RemoteGrid,
  statusOrProblem,
  unanswered,
  type Unanswered,
} from '@cellflow/client';
import type { Problem } from '@cellflow/diagnosis';
import type { Scenario } from '@cellflow/scenario';
import type { Express } from 'express';
import type { TripMetrics } from './trip-metrics.ts';

const PROMETHEUS_TEXT = 'text/plain; version=0.0.4; charset=utf-8';
const UNAVAILABLE = 503;

export interface RunningGrid {
  readonly grid: RemoteGrid;
  readonly scenario: Scenario;
  /** Null until the observer has read the earlier rounds. A scraper would take a lower count for a reset. */
  readonly tripMetrics: TripMetrics | null;
}

async function healthOf({ grid, scenario }: RunningGrid): Promise<NamedStatus | Unanswered> {
  const answer = await statusOrProblem(grid);
  return isProblem(answer) ? unanswered([answer]) : namedStatus(answer, scenario);
}

/** `running` returns null while there is no grid to query, and `whyNot` may then know the cause. */
export function addMonitoringRoutes(
  app: Express,
  running: () => RunningGrid | null,
  whyNot: () => readonly Problem[],
): void {
  app.get('/health', async (_, response) => {
    const live = running();
    const named = live ? await healthOf(live) : unanswered(whyNot());
    response.status(named.healthy ? 200 : UNAVAILABLE).json(named);
  });
  app.get('/metrics', async (_, response) => {
    const live = running();
    const text = await live?.grid.metrics();
    const trips = (await live?.tripMetrics?.text()) ?? '';
    response
      .status(text ? 200 : UNAVAILABLE)
      .type(PROMETHEUS_TEXT)
      .send(text ? `${text}\n${trips}` : '# No coordinator answers.\n');
  });
}
