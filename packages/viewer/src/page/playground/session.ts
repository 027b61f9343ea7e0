/** What the user has set up in the playground, and the steps that keep the page and the worker in agreement. */
import { batch, signal } from '@preact/signals';
import type { Command } from '../../api.ts';
import type { Example, PlaygroundControls, PlaygroundMenu } from '../../playground-api.ts';
import { runOn } from '../client.ts';
import { player } from '../player.ts';
import { cellName, refreshStatus, replaceRuns } from '../state.ts';
import type { Drawing } from './drawing.ts';

export const menu = signal<PlaygroundMenu>({ examples: [], policies: [], chosen: [] });
/** The scenario that is being run, without the faults that the user has added. */
export const example = signal<Example | null>(null);
/** The floor that the user drew last. It stays in the menu. */
export const drawnExample = signal<Example | null>(null);
/** One for each side. */
export const chosenPolicies = signal<readonly string[]>([]);
/** The floor that is being drawn. While there is one, the editor takes the place of the run. */
export const drawing = signal<Drawing | null>(null);

/** Starts the example from round 0. Rejects, and changes nothing, if it is no valid scenario. */
export async function loadExample(
  controls: PlaygroundControls,
  next: Example,
  policies: readonly string[],
): Promise<void> {
  await controls.load(policies, next.document);
  const plan = await runOn(0).plan();
  batch(() => {
    [example.value, chosenPolicies.value, drawing.value] = [next, policies, null];
    if (!menu.value.examples.includes(next)) drawnExample.value = next;
    replaceRuns(policies.length, plan);
    player.pause();
    player.restartAt(0);
  });
  await refreshStatus(true);
}

/** An example comes with its policy, unless the user is comparing two, or trying one of their own. */
export function policiesFor({ document }: Example): readonly string[] {
  const current = chosenPolicies.value;
  const keepsCurrent = current.length > 1 || (current[0] !== undefined && menu.value.chosen.includes(current[0]));
  return keepsCurrent || document.policy === undefined ? current : [document.policy];
}

/** Runs the same scenario and faults under other policies, up to the displayed round. */
export async function choosePolicies(controls: PlaygroundControls, policies: readonly string[]): Promise<void> {
  const round = player.targetRound.value;
  await controls.load(policies);
  batch(() => {
    chosenPolicies.value = policies;
    replaceRuns(policies.length);
    player.restartAt(round);
  });
  await refreshStatus(true);
}

/** The command takes effect in the round after the displayed one, which is then shown. */
export async function simulateCommand(controls: PlaygroundControls, command: Command): Promise<void> {
  const round = player.round.value;
  const reviveAll = { action: 'revive', arguments: player.scene.value?.down.map(cellName) ?? [] };
  await controls.command(command.action === 'revive-all' ? reviveAll : command, round);
  player.jump(round + 1);
  await refreshStatus(true);
}

export async function startPlayground(controls: PlaygroundControls): Promise<void> {
  const { examples, chosen } = (menu.value = await controls.menu());
  const [first] = examples;
  chosenPolicies.value = chosen;
  if (first) await loadExample(controls, first, policiesFor(first));
}
