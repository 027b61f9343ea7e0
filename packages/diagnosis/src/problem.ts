import { uint } from '@cellflow/base';
import * as z from 'zod';

/** Rounds go on during these, so the grid counts as healthy. */
const TRAFFIC_KINDS: readonly string[] = ['jam', 'no-route', 'blocked-source'];

const remedyActionSchema = z.object({
  action: z.string().describe('`revive`, or an action of `cellflow control`'),
  arguments: z.array(z.string()).readonly(),
});
/** One way to carry out a remedy, as a command or a button. */
export type RemedyAction = z.infer<typeof remedyActionSchema>;

export const problemSchema = z.object({
  kind: z.string(),
  cells: z.array(uint).readonly(),
  message: z.string(),
  remedy: z.string(),
  actions: z.array(remedyActionSchema).readonly().optional().describe('Best first. Omitted if there are none'),
});
/** Something that keeps the grid, or some of its traffic, from working until a person acts. */
export type Problem = z.infer<typeof problemSchema>;

export function isTrafficProblem({ kind }: Pick<Problem, 'kind'>): boolean {
  return TRAFFIC_KINDS.includes(kind);
}

export function describeProblem({ message, remedy }: Pick<Problem, 'message' | 'remedy'>): string {
  return `${message} ${remedy}`;
}
