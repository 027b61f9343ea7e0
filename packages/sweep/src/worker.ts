/** The entry point of a worker thread. */
import { worker, workerEmit } from 'workerpool';
import type { Figure } from './figure.ts';
import { type Job, measure, measureInDetail } from './measure.ts';

const PROGRESS_INTERVAL_MS = 200;

function progressReporter(): (round: number) => void {
  let reportedAtMs = performance.now();
  return (round) => {
    if (performance.now() - reportedAtMs < PROGRESS_INTERVAL_MS) return;
    reportedAtMs = performance.now();
    workerEmit(round);
  };
}

worker({
  measure: (job: Job) => measure(job, progressReporter()),
  measureInDetail: (job: Job) => measureInDetail(job, progressReporter()),
  async plot(figure: Figure): Promise<string> {
    const { plot } = await import('./plot.ts');
    return plot(figure);
  },
});
