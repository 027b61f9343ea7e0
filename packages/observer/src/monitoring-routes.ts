/** The `/health` and `/metrics` routes. Each request queries the coordinator, so the answer is never stale. */
import { explainSilence, namedStatus, type RemoteGrid } from '@cellflow/client';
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

/** `running` returns null while there is no grid to query. */
export function addMonitoringRoutes(app: Express, running: () => RunningGrid | null): void {
  app.get('/health', async (_, response) => {
    const live = running();
    const status = await live?.grid.askCoordinator({ command: 'status' });
    const named = !live
      ? { healthy: false, problems: [] }
      : status
        ? namedStatus(status, live.scenario)
        : await explainSilence(live.grid);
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
