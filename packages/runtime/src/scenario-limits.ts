import { widestDiameter } from '@cellflow/geometry';
import { InputError, POLICY_LIMITS, type Scenario } from '@cellflow/scenario';

/** With twice as many, the coordinator takes so long to plan the first round that the server disconnects it. */
const MAX_LIVE_CELLS = 500_000;
/** More would come near Node's default limit on the heap. */
const MAX_SHARD_CELLS = 250_000;
/** NATS's default limit on a message. A scenario must fit it, even where a server takes more. */
const DEFAULT_MAX_PAYLOAD_BYTES = 1024 * 1024;
/** The share of a message that entities may take. The rest is for the envelope and headers. */
const CARGO_SHARE = 0.86;
/** The size of one entity in a message, not counting the name of its color. */
const BYTES_PER_ENTITY = 64;

/** The largest note of a user's policy takes up to three bytes for each unit of its size, and has an envelope. */
const NOTE_MESSAGE_BYTES = 4 * POLICY_LIMITS.noteSize;

/** A cell sends all its entities in one report, and a note in one message, so the largest of each must fit. */
export function requireMessagesFit({ floor, entities, colors, policyHash }: Scenario, maxPayloadBytes: number): void {
  if (policyHash && maxPayloadBytes < NOTE_MESSAGE_BYTES) {
    throw new InputError(
      `The NATS server's \`max_payload\` is ${maxPayloadBytes} bytes, and the notes of your own policy need ${NOTE_MESSAGE_BYTES}. Raise it.`,
    );
  }
  if (floor.mode === 'single') return;
  const spacing = 2 * entities.radius + entities.gap;
  // The area of a triangle or parallelogram is at most half the square of its diameter, and the densest packing of
  // discs is hexagonal.
  const maxEntities = Math.ceil(((widestDiameter(floor) + spacing) / spacing) ** 2 / Math.sqrt(3));
  const bytesPerEntity = BYTES_PER_ENTITY + Math.max(...colors.map(({ name }) => Buffer.byteLength(name)));
  const room = Math.floor((CARGO_SHARE * maxPayloadBytes) / bytesPerEntity);
  if (maxEntities <= room) return;
  const raise =
    maxPayloadBytes < DEFAULT_MAX_PAYLOAD_BYTES
      ? `The NATS server's \`max_payload\` is ${maxPayloadBytes} bytes. Raise it, or use`
      : 'Use';
  throw new InputError(
    `A cell could hold up to ${maxEntities} entities of this size, and one message has room for ${room}. ` +
      `${raise} a larger radius or gap, or \`cellflow sim\`.`,
  );
}

export function requireShardSize(cellCount: number): void {
  if (cellCount <= MAX_SHARD_CELLS) return;
  throw new InputError(
    `One process takes up to ${MAX_SHARD_CELLS} cells, and would have ${cellCount}. Use more processes.`,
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
  requireMessagesFit(scenario, DEFAULT_MAX_PAYLOAD_BYTES);
}
