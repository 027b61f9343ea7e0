/** The entry point of a worker thread. */
import type { Summary } from '@cellflow/history';
import { worker, workerEmit } from 'workerpool';
import type { Figure } from './figure.ts';
import { type Job, measure } from './measure.ts';

const PROGRESS_INTERVAL_MS = 200;

worker({
  measure(job: Job): Summary {
    let reportedAtMs = performance.now();
    return measure(job, (round) => {
      if (performance.now() - reportedAtMs < PROGRESS_INTERVAL_MS) return;
      reportedAtMs = performance.now();
      workerEmit(round);
    });
  },
  async plot(figure: Figure): Promise<string> {
    const { plot } = await import('./plot.ts');
    return plot(figure);
  },
});
