import { COORDINATOR, type NodeId } from './messages.ts';

export const DEFAULT_GRID = 'main';

/** A grid's name is the only user's text in a subject, so it is kept to what is safe there. */
export const GRID_NAME = /^[A-Za-z0-9_-]{1,64}$/;

/** The NATS subjects of one grid. Several grids can share a server under different names. */
export class Subjects {
  /** The JetStream stream that holds the journal. */
  readonly stream: string;
  /** Matches every message of the rounds. Probes are kept out: a listener would hide that nobody answers them. */
  readonly allMessages: string;
  /** Requests to the active coordinator. */
  readonly coordinatorControl: string;
  /** Requests to the process that started the cells, if one did. */
  readonly launcherControl: string;
  /** The stream for the parts of journal entries that are too large for one message. */
  readonly partStream: string;
  /** Requests with outside items. */
  readonly items: string;
  /** Delivered items, and the stream that keeps them. */
  readonly deliveries: string;
  readonly deliveryStream: string;
  readonly #prefix: string;

  constructor(grid: string) {
    if (!GRID_NAME.test(grid)) throw new RangeError(`${JSON.stringify(grid)} cannot name a grid.`);
    this.#prefix = `cellflow.${grid}`;
    this.stream = `cellflow-journal-${grid}`;
    this.partStream = `cellflow-parts-${grid}`;
    this.deliveryStream = `cellflow-deliveries-${grid}`;
    this.allMessages = `${this.#prefix}.to.*`;
    this.coordinatorControl = `${this.#prefix}.control.coordinator`;
    this.launcherControl = `${this.#prefix}.control.launcher`;
    this.items = `${this.#prefix}.items`;
    this.deliveries = `${this.#prefix}.deliveries`;
  }

  inbox(node: NodeId): string {
    return `${this.#prefix}.to.${node === COORDINATOR ? 'coordinator' : node}`;
  }

  probe(cell: NodeId, incarnation: number): string {
    return `${this.#prefix}.probe.${cell}.${incarnation}`;
  }

  /** A request here makes the cell's process kill itself: the way to crash a container without access to Docker. */
  crash(cell: NodeId): string {
    return `${this.#prefix}.crash.${cell}`;
  }

  part(entryType: string): string {
    return `${this.#prefix}.part.${entryType}`;
  }

  journal(entryType: string): string {
    return `${this.#prefix}.journal.${entryType}`;
  }
}
