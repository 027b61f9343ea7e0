// Compares the policies' deliveries and mean trips on Moving AI maps, when every flow has the same rate. --rate is given
// once for all maps or once for each, and may list several rates. docs/trips.md defines a trip.
import { at } from '@cellflow/base';
import { hopsTo, TOLERANCE, UNREACHABLE } from '@cellflow/geometry';
import { TripTracker } from '@cellflow/history';
import { InputError, POLICIES, type PolicyName, type Scenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { loadWorkloads, MAP_OPTIONS, scenarioFor, type Workload } from './compare/maps.ts';
import { parseCommandLine, parseInteger, parsePolicies, parseRates, runBenchmark } from './compare/options.ts';
import { mean } from './compare/statistics.ts';
import { formatCount, formatDecimal, NO_FIGURE, printHeader, printRow } from './compare/table.ts';
import { roundsPerStep } from './pibt.ts';

const USAGE = `trips MAP... --rate RATE[,RATE...] [--rate ...] [--flows 32] [--policies ${POLICIES.join()}]
  [--rounds 5000] [--seed 1] [--skip 0]`;

/** `roundsPerStep` for each hop of the shortest route, as a mean over the sources that have a route. */
function freeFlowTrip(scenario: Scenario): number {
  const routeLengths = scenario.colors.flatMap(({ sources, targets }) => {
    const hops = hopsTo(scenario.floor, targets);
    return sources.map((source) => at(hops, source)).filter((length) => length !== UNREACHABLE);
  });
  return roundsPerStep(scenario) * mean(routeLengths);
}

/** The length of every trip that ends within `rounds`. */
function finishedTrips(scenario: Scenario, rounds: number): number[] {
  const [simulation, tripTracker] = [new Simulation(scenario), new TripTracker(scenario)];
  const trips: number[] = [];
  while (simulation.round < rounds) for (const trip of tripTracker.add(simulation.step())) trips.push(trip.rounds);
  return trips;
}

function compareTrips(workload: Workload, rate: number | null, policies: readonly PolicyName[], rounds: number): void {
  const [flows, freeFlow] = [workload.scenario.colors.length, freeFlowTrip(workload.scenario)];
  const offered = rate === null ? NO_FIGURE : flows * Math.floor(rate * rounds * (1 + TOLERANCE));
  const figures = policies.flatMap((policy) => {
    const trips = finishedTrips(scenarioFor(workload, policy, rate), rounds);
    if (trips.length === 0) return [0, NO_FIGURE];
    return [trips.length, `${formatCount(mean(trips))} (${formatDecimal(mean(trips) / freeFlow, 2)}×)`];
  });
  printRow([workload.map, flows, String(rate ?? 'none'), offered, freeFlow, ...figures]);
}

runBenchmark(USAGE, () => {
  const { values, positionals } = parseCommandLine({
    allowPositionals: true,
    options: {
      ...MAP_OPTIONS,
      flows: { type: 'string', default: '32' },
      policies: { type: 'string', default: POLICIES.join() },
      rate: { type: 'string', multiple: true },
    },
  });
  const [policies, rounds] = [parsePolicies(values.policies, POLICIES), parseInteger('rounds', values.rounds, 1)];
  const rateLists = (values.rate ?? []).map(parseRates);
  const workloadsByMap = loadWorkloads(positionals, values);
  if (rateLists.length !== 1 && rateLists.length !== workloadsByMap.length)
    throw new InputError(`--rate: it is given ${rateLists.length} times. Give it once, or once for each map.`);

  const titles = policies.flatMap((policy) => [`Delivered, \`${policy}\``, `Mean trip, \`${policy}\``]);
  printHeader(['Map', 'Flows', 'Rate', 'Offered', 'Free flow', ...titles]);
  workloadsByMap.forEach((workloads, map) => {
    const rates = at(rateLists, rateLists.length === 1 ? 0 : map);
    for (const workload of workloads) for (const rate of rates) compareTrips(workload, rate, policies, rounds);
  });
});
