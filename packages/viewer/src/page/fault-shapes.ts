import type { FaultMark } from '../api.ts';

/** How the chart and the overview draw a mark: like a cell's failure, like its recovery, or as any other action. */
export function shapeOf({ type }: FaultMark): 'fail' | 'recover' | 'other' {
  if (type === 'fail' || type === 'coordinator' || type === 'nats') return 'fail';
  return type === 'recover' ? 'recover' : 'other';
}
