/** What a flow that delivered nothing counts as. Zero would make the measure zero, whatever the other flows delivered. */
const STARVED_DELIVERIES = 0.5;

/**
 * The number of flows × the geometric mean of their deliveries, per round. It equals the plain throughput when all flows
 * deliver equally many, and is lower otherwise, so serving short flows at the expense of long ones does not raise it.
 */
export function fairThroughput(deliveredByFlow: readonly number[], rounds: number): number {
  const flows = deliveredByFlow.length;
  if (flows === 0) return 0;
  let sumOfLogs = 0;
  for (const delivered of deliveredByFlow) sumOfLogs += Math.log(delivered === 0 ? STARVED_DELIVERIES : delivered);
  return (flows * Math.exp(sumOfLogs / flows)) / rounds;
}
