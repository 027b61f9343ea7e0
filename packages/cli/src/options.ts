/** The options that several commands share, and what they turn into. */
import type { StopCondition } from '@cellflow/history';
import { installedPath } from '@cellflow/launcher';
import { DEFAULT_GRID, DEFAULT_TIMING, GRID_NAME } from '@cellflow/runtime';
import { InputError, loadScenario, type Overrides, POLICIES, type Scenario } from '@cellflow/scenario';
import { type Command, InvalidArgumentError, Option } from 'commander';

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text.trim()) ? Number(text) : NaN;
    if (value >= least && value <= most) return value;
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number, ${range}.`);
  };
}

export function withScenarioOptions(command: Command): Command {
  return command
    .option('--policy <name>', `in place of the scenario's: ${POLICIES.join(' or ')}`)
    .option('--seed <n>', "in place of the scenario's")
    .option('--scen <file>', 'a Moving AI .scen file whose rows become the colors')
    .option('--take <n>', 'how many rows of the .scen file to use');
}

export const jsonOption = (): Option => new Option('--json', 'print the result as one JSON object');
export const outOption = (): Option => new Option('--out <dir>', 'record the run in this folder');
export const drainOption = (): Option =>
  new Option('--drain', 'after the last round, place nothing and go on until all that can arrive has arrived');

export interface ServerOptions {
  readonly nats?: string;
  readonly grid: string;
}

export function withServerOptions(command: Command, meaning: string): Command {
  const parseGrid = (text: string): string => {
    if (GRID_NAME.test(text)) return text;
    throw new InvalidArgumentError('Use up to 64 letters, digits, dashes and underscores.');
  };
  return command
    .option('--nats <url>', meaning)
    .option('--grid <name>', 'which grid on that server', parseGrid, DEFAULT_GRID);
}

/** A scenario that has something to run. Without a path, the 8×8 grid with two crossing flows. */
export function runnableScenario(path: string | undefined, { policy, seed, scen, take }: Overrides): Scenario {
  const scenario = loadScenario(path ?? installedPath('examples', 'crossing.yaml'), { policy, seed, scen, take });
  if (scenario.colors.length > 0) return scenario;
  throw new InputError(
    `${path ?? ''}: a map alone has no traffic. Add --scen FILE, or name the map in a scenario with colors.`,
  );
}

const HOUR_MS = 3_600_000;

export const periodOption = (defaultMs = DEFAULT_TIMING.periodMs): Option =>
  new Option('--period <ms>', 'the least time for a round; 0 is flat out')
    .argParser(wholeNumber(0, HOUR_MS))
    .default(defaultMs);

export interface PaceOptions {
  readonly rounds?: number;
  readonly drain?: boolean;
  readonly period: number;
  readonly keepRounds: number;
}

/** How fast and how long a live grid runs. */
export function withPaceOptions(command: Command): Command {
  return command
    .option('--rounds <n>', 'stop after this round (default: run until stopped)', wholeNumber(0))
    .addOption(drainOption())
    .addOption(periodOption())
    .option(
      '--keep-rounds <n>',
      'how many rounds stay whole on disk; older ones are replayed when read',
      wholeNumber(2 * DEFAULT_TIMING.checkpointEveryRounds),
      DEFAULT_TIMING.keepRounds,
    );
}

export function stopConditionFrom({ rounds, drain = false }: PaceOptions): StopCondition {
  if (drain && rounds === undefined)
    throw new InputError('--drain begins after the last round, so it needs --rounds N.');
  return { rounds: rounds ?? null, drain };
}
