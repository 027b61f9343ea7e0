import { widestDiameter } from '@cellflow/geometry';
import { InputError, type Scenario } from '@cellflow/scenario';
import { MAX_PAYLOAD_BYTES } from './bus/bus.ts';

/** Beyond this the coordinator's roll call of all cells takes many seconds. */
const MAX_LIVE_CELLS = 100_000;
/** An entity in a message, apart from its color's name. */
const BYTES_PER_ENTITY = 64;

/** A cell's entities travel in one report, so the most that it could ever hold must fit in one. */
function requireSmallCargo({ floor, entities, colors }: Scenario): void {
  if (floor.mode === 'single') return;
  const spacing = 2 * entities.radius + entities.gap;
  // A triangle or parallelogram has at most half the area of the square on its diameter; discs pack no tighter than hexagons.
  const most = Math.ceil(((widestDiameter(floor) + spacing) / spacing) ** 2 / Math.sqrt(3));
  const bytes = BYTES_PER_ENTITY + Math.max(...colors.map(({ name }) => Buffer.byteLength(name)));
  if (most * bytes <= MAX_PAYLOAD_BYTES) return;
  throw new InputError(
    `A cell could hold up to ${most} entities of this size, and one message has room for ${Math.floor(MAX_PAYLOAD_BYTES / bytes)}. ` +
      'Use a larger radius or gap, or `cellflow sim`.',
  );
}

/** Refuses what no live grid can run, on however many hosts. */
export function requireLiveScenario(scenario: Scenario): void {
  const { length } = scenario.floor.cells;
  if (length > MAX_LIVE_CELLS) {
    throw new InputError(
      `The floor has ${length} cells, and a live grid takes ${MAX_LIVE_CELLS}. \`cellflow sim\` gives the same run.`,
    );
  }
  requireSmallCargo(scenario);
}
