import { widestDiameter } from '@cellflow/geometry';
import { InputError, type Scenario } from '@cellflow/scenario';
import { MAX_PAYLOAD_BYTES } from './bus/bus.ts';

/** With more cells than this, a full sync takes many seconds. */
const MAX_LIVE_CELLS = 100_000;
/** The size of one entity in a message, not counting the name of its color. */
const BYTES_PER_ENTITY = 64;

/** A cell sends all its entities in one report, so the maximum that it could hold must fit in one message. */
function requireCargoFitsMessage({ floor, entities, colors }: Scenario): void {
  if (floor.mode === 'single') return;
  const spacing = 2 * entities.radius + entities.gap;
  // The area of a triangle or parallelogram is at most half the square of its diameter, and the densest packing of
  // discs is hexagonal.
  const maxEntities = Math.ceil(((widestDiameter(floor) + spacing) / spacing) ** 2 / Math.sqrt(3));
  const bytesPerEntity = BYTES_PER_ENTITY + Math.max(...colors.map(({ name }) => Buffer.byteLength(name)));
  if (maxEntities * bytesPerEntity <= MAX_PAYLOAD_BYTES) return;
  throw new InputError(
    `A cell could hold up to ${maxEntities} entities of this size, and one message has room for ${Math.floor(MAX_PAYLOAD_BYTES / bytesPerEntity)}. ` +
      'Use a larger radius or gap, or `cellflow sim`.',
  );
}

/** Throws an `InputError` if the scenario is too large for a live grid, however many hosts it has. */
export function requireLiveScenario(scenario: Scenario): void {
  const { length } = scenario.floor.cells;
  if (length > MAX_LIVE_CELLS) {
    throw new InputError(
      `The floor has ${length} cells, and a live grid takes ${MAX_LIVE_CELLS}. \`cellflow sim\` gives the same run.`,
    );
  }
  requireCargoFitsMessage(scenario);
}
