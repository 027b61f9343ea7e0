/** Options shared by several commands, and their conversion to settings. */
import type { StopCondition } from '@cellflow/history';
import { installedPath } from '@cellflow/installation';
import { scenarioUnder } from '@cellflow/policy-file';
import {
  DEFAULT_GRID,
  DEFAULT_TIMING,
  GRID_NAME,
  MAX_PERIOD_MS,
  MAX_REPLICAS,
  MIN_SUSPECT_AFTER_MS,
  suspicionTiming,
  type Timing,
} from '@cellflow/runtime';
import { formatList, InputError, loadScenario, type Overrides, POLICIES, type Scenario } from '@cellflow/scenario';
import type { RoundRange } from '@cellflow/trace';
import { type Command, InvalidArgumentError, Option } from 'commander';

/** Returns an option parser that accepts the integers from `min` to `max`. */
export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Give a whole number, ${range}.`);
  };
}

/** For an option that may be repeated. */
export const collect = (value: string, previous: readonly string[] = []): string[] => [...previous, value];

export function parseRounds(text: string): RoundRange {
  const [, first, colon, last] = /^(\d*)(:?)(\d*)$/.exec(text.trim()) ?? [];
  const end = colon ? last : first;
  const rounds = { first: Number(first), last: end ? Number(end) : Infinity };
  if ((first || last) && rounds.first <= rounds.last) return rounds;
  throw new InvalidArgumentError('Give A:B with A no later than B, or A: or :B, or one round.');
}

export const POLICY_CHOICES = formatList([...POLICIES, 'a file of your own, such as ./mine.js'], 'or');

export const policyOption = (): Option =>
  new Option('--policy <name>', `override the scenario's policy: ${POLICY_CHOICES}`);
export const policyOfRunOption = (): Option =>
  new Option('--policy <file>', "the file of the run's policy, if it is your own; only then can the run be replayed");

export function withScenarioOptions(command: Command, policy = policyOption()): Command {
  return command
    .addOption(policy)
    .option('--seed <n>', "override the scenario's seed")
    .option('--scen <file>', 'a Moving AI .scen file whose rows become the colors')
    .option('--take <n>', 'how many rows of the .scen file to use')
    .option('--map <name>', 'which map to take from a file that holds several')
    .option('--tile <side>', "lay squares of this side over the floor's polygons")
    .option('--lonlat', 'the polygons are in degrees of longitude and latitude');
}

/** The options that change a scenario's floor or flows, by the names of their flags. Those not given are left out. */
export function floorOptionsOf({ scen, take, map, tile, lonlat }: Overrides): [string, string | number | boolean][] {
  return Object.entries({ scen, take, map, tile, lonlat }).flatMap(([flag, value]) =>
    value === undefined ? [] : [[flag, value]],
  );
}

export const jsonOption = (): Option => new Option('--json', 'print the result as one JSON object');
export const outOption = (help = 'record the run in this folder'): Option => new Option('--out <dir>', help);
export const drainOption = (): Option =>
  new Option(
    '--drain',
    'after the last round, stop placing entities and run until all that can be delivered have been',
  );

export interface ServerOptions {
  readonly nats?: string;
  readonly grid: string;
}

export const gridOption = (): Option =>
  new Option('--grid <name>', 'the name of the grid on that server').default(DEFAULT_GRID).argParser((text) => {
    if (GRID_NAME.test(text)) return text;
    throw new InvalidArgumentError('Use up to 64 letters, digits, dashes and underscores.');
  });

export function withServerOptions(command: Command, natsHelp: string): Command {
  return command.option('--nats <url>', natsHelp).addOption(gridOption());
}

/** Loads a scenario, and rejects one that has no colors. The default is the 8×8 grid with two crossing flows. */
export function runnableScenario(path: string | undefined, options: Overrides): Scenario {
  const file = path ?? installedPath('examples', 'crossing.yaml');
  const scenario = scenarioUnder(options.policy, (policy) => loadScenario(file, { ...options, policy }));
  if (scenario.colors.length > 0) return scenario;
  throw new InputError(
    `${path ?? ''}: a map alone has no traffic. Add --scen FILE, or name the map in a scenario with colors.`,
  );
}

const HOUR_MS = 3_600_000;

export const periodOption = (defaultMs = DEFAULT_TIMING.periodMs): Option =>
  new Option('--period <ms>', 'the minimum duration of a round; 0 runs as fast as possible')
    .argParser(wholeNumber(0, MAX_PERIOD_MS))
    .default(defaultMs);

export const cellsPerProcessOption = (): Option =>
  new Option('--cells-per-process <n>', 'how many cells share a process').argParser(wholeNumber(1)).default(1);

function parseSuspectAfter(text: string): number | 'auto' {
  if (text === 'auto') return text;
  if (!/^\d+$/.test(text.trim())) throw new InvalidArgumentError('Give a whole number of milliseconds, or auto.');
  return wholeNumber(MIN_SUSPECT_AFTER_MS, HOUR_MS)(text);
}

export interface PaceOptions {
  readonly rounds?: number;
  readonly drain?: boolean;
  readonly period: number;
  readonly keepRounds: number;
  readonly suspectAfter: number | 'auto';
}

/** Adds the options that set how fast and for how long a live grid runs, and how much history it keeps. */
export function withPaceOptions(command: Command): Command {
  return command
    .option('--rounds <n>', 'stop after this round (default: run until stopped)', wholeNumber(0))
    .addOption(drainOption())
    .addOption(periodOption())
    .option(
      '--keep-rounds <n>',
      'how many recent rounds to keep in full; older ones are compacted, and rebuilt by replay when read',
      wholeNumber(2 * DEFAULT_TIMING.checkpointEveryRounds),
      DEFAULT_TIMING.keepRounds,
    )
    .option(
      '--suspect-after <ms>',
      'how long a frozen cell holds up the rounds before it is declared dead; auto learns 1 to 5 s from the round times',
      parseSuspectAfter,
      'auto',
    );
}

export function timingFrom({ period, keepRounds, suspectAfter }: PaceOptions): Partial<Timing> {
  return { periodMs: period, keepRounds, ...suspicionTiming(suspectAfter === 'auto' ? undefined : suspectAfter) };
}

export const replicasOption = (): Option =>
  new Option(
    '--replicas <n>',
    'how many servers of a NATS cluster store the journal; adds replicas to an existing one (default: 3 for a new journal on a cluster)',
  ).argParser(wholeNumber(1, MAX_REPLICAS));

export function stopConditionFrom({ rounds, drain = false }: PaceOptions): StopCondition {
  if (drain && rounds === undefined)
    throw new InputError('--drain begins after the last round, so it needs --rounds N.');
  return { rounds: rounds ?? null, drain };
}
