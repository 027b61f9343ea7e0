/** The program of each worker thread. */
import type { Summary } from '@cellflow/history';
import { worker, workerEmit } from 'workerpool';
import type { Figure } from './figure.ts';
import { type Job, measure } from './measure.ts';

const TELL_EVERY_MS = 200;

worker({
  measure(job: Job): Summary {
    let toldMs = performance.now();
    return measure(job, (round) => {
      if (performance.now() - toldMs < TELL_EVERY_MS) return;
      toldMs = performance.now();
      workerEmit(round);
    });
  },
  async plot(figure: Figure): Promise<string> {
    const { plot } = await import('./plot.ts');
    return plot(figure);
  },
});
