/** The `/health` and `/metrics` routes. Each request queries the coordinator, so the answer is never stale. */
import { namedStatus, type RemoteGrid } from '@cellflow/client';
import type { Scenario } from '@cellflow/scenario';
import type { Express } from 'express';

const PROMETHEUS_TEXT = 'text/plain; version=0.0.4; charset=utf-8';
const UNAVAILABLE = 503;

/** `running` returns null while there is no grid to query. */
export function addMonitoringRoutes(
  app: Express,
  running: () => { grid: RemoteGrid; scenario: Scenario } | null,
): void {
  app.get('/health', async (_, response) => {
    const live = running();
    const status = await live?.grid.askCoordinator({ command: 'status' });
    const named = live && status ? namedStatus(status, live.scenario) : { healthy: false };
    response.status(named.healthy ? 200 : UNAVAILABLE).json(named);
  });
  app.get('/metrics', async (_, response) => {
    const text = await running()?.grid.metrics();
    response
      .status(text ? 200 : UNAVAILABLE)
      .type(PROMETHEUS_TEXT)
      .send(text ?? '# No coordinator answers.\n');
  });
}
