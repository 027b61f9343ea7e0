/** Collects a layer's marks for one round: those of the policy in force, or of a layer that every policy has. */
import type { CellId } from '@cellflow/geometry';
import { Simulation, type SimulatedMessage } from '@cellflow/simulator';
import type { LayerArrow, LayerChoice, LayerHelp, LayerMark, SceneLayer } from '../api.ts';
import type { ReplayState } from './replay-state.ts';
import { replayMessages, type Rounds } from './rounds.ts';

type Marks = SceneLayer['marks'];

interface CommonLayer extends LayerHelp {
  marksOf(state: ReplayState, rounds: Rounds): Marks | Promise<Marks>;
}

function heatMarks(counts: Uint32Array): Marks {
  const marks: [CellId, LayerMark][] = [];
  counts.forEach((count, cell) => count > 0 && marks.push([cell, { text: String(count), shade: count }]));
  return marks;
}

/** One arrow for each sender and receiver, with the kinds that it carries. */
function messageMarks(messages: readonly SimulatedMessage[]): Marks {
  const bySender = new Map<CellId, Map<CellId, LayerArrow>>();
  for (const { from, to, kind } of messages) {
    const arrows = bySender.get(from) ?? new Map<CellId, LayerArrow>();
    const earlier = arrows.get(to)?.text;
    bySender.set(from, arrows.set(to, { neighbor: to, text: earlier ? `${earlier}, ${kind}` : kind }));
  }
  return Array.from(bySender, ([cell, arrows]) => [cell, { arrows: [...arrows.values()] }]);
}

const COMMON_LAYERS: readonly CommonLayer[] = [
  {
    name: 'use',
    title: 'Heat map of use',
    meaning: 'How many entities have come onto each cell, from the start of the run up to this round.',
    style: 'heat',
    marksOf: ({ usage }) => heatMarks(usage.entered),
  },
  {
    name: 'waiting',
    title: 'Heat map of waiting',
    meaning:
      'The rounds that entities have stood still on each cell, summed from the start of the run up to this round.',
    style: 'heat',
    marksOf: ({ usage }) => heatMarks(usage.waited),
  },
  {
    name: 'messages',
    title: 'Messages',
    meaning: 'What neighbors send each other in this round, as the replay finds it. Zoom in to read the kinds.',
    style: 'moving',
    marksOf: async ({ round }, rounds) => messageMarks(await replayMessages(rounds, round)),
  },
];

export function layerHelpOf({ name, title, meaning, byColor, style }: LayerHelp): LayerHelp {
  return { name, title, meaning, byColor, style };
}

export const COMMON_LAYER_HELP = COMMON_LAYERS.map(layerHelpOf);

/** Null if there is no such layer in this round, as after a switch of policy. A dead cell has no variables to show. */
export async function sceneLayerOf(
  state: ReplayState,
  rounds: Rounds,
  { name, color }: LayerChoice,
): Promise<SceneLayer | null> {
  const common = COMMON_LAYERS.find((layer) => layer.name === name);
  if (common) return { name, style: common.style, marks: await common.marksOf(state, rounds) };

  const { simulation, gridState, scenario } = state;
  if (!(simulation instanceof Simulation) || color >= scenario.colors.length) return null;
  const layer = simulation.policy.layers.find((each) => each.name === name);
  if (!layer) return null;
  const marks: [CellId, LayerMark][] = [];
  for (const cell of scenario.floor.cells.keys()) {
    const mark = gridState.down.has(cell) ? null : simulation.markOf(layer, cell, color);
    if (mark) marks.push([cell, mark]);
  }
  return { name, marks };
}
