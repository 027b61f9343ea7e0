import type { Outcome } from '@cellflow/history';
import { COORDINATOR, type NodeId } from './messages.ts';

export const DEFAULT_GRID = 'main';

/** The grid's name is the only user input in a subject, so it is limited to characters that are safe there. */
export const GRID_NAME = /^[A-Za-z0-9_-]{1,64}$/;

/** Whether the subject belongs to the server's own API or to a grid, and so is no place for a reply. */
export function isReserved(subject: string): boolean {
  return /^(\$|cellflow\.[^.]+\.(to|probe|crash|control|status|journal|part|items|deliveries|removals)(\.|$))/.test(
    subject,
  );
}

/** The NATS subjects of one grid. Several grids can share a server under different names. */
export class Subjects {
  /** The JetStream stream that holds the journal. */
  readonly stream: string;
  /**
   * Matches every message to a cell or the coordinator, except probes. The server reports a dead cell as absent only
   * if the probe's subject has no subscriber at all, so nothing else may subscribe to it.
   */
  readonly allMessages: string;
  /** Where shards publish copies of the messages between their own cells. Only traces read them. */
  readonly copies: string;
  /** Requests to the active coordinator. */
  readonly coordinatorControl: string;
  /** Requests to the active coordinator that only read, so that a user can be allowed these alone. */
  readonly coordinatorStatus: string;
  /** Requests to the process that started the cells, if there is one. */
  readonly launcherControl: string;
  /** The stream for the parts of journal entries that are too large for one message. */
  readonly partStream: string;
  /** Requests that submit external items. */
  readonly items: string;
  /** The subject on which delivered items are published. */
  readonly deliveries: string;
  /** The stream that stores them. */
  readonly deliveryStream: string;
  /** The subject on which removed items are published. It has its own stream, so that none is taken for a delivery. */
  readonly removals: string;
  readonly removalStream: string;
  /** The tokens that begin every subject of the grid. */
  readonly prefix: string;

  constructor(grid: string) {
    if (!GRID_NAME.test(grid)) throw new RangeError(`${JSON.stringify(grid)} cannot name a grid.`);
    this.prefix = `cellflow.${grid}`;
    this.stream = `cellflow-journal-${grid}`;
    this.partStream = `cellflow-parts-${grid}`;
    this.deliveryStream = `cellflow-deliveries-${grid}`;
    this.allMessages = `${this.prefix}.to.*`;
    this.copies = `${this.prefix}.to.trace`;
    this.coordinatorControl = `${this.prefix}.control.coordinator`;
    this.coordinatorStatus = `${this.prefix}.status`;
    this.launcherControl = `${this.prefix}.control.launcher`;
    this.items = `${this.prefix}.items`;
    this.deliveries = `${this.prefix}.deliveries`;
    this.removals = `${this.prefix}.removals`;
    this.removalStream = `cellflow-removals-${grid}`;
  }

  streamOf(outcome: Outcome): string {
    return outcome === 'deliveries' ? this.deliveryStream : this.removalStream;
  }

  inbox(node: NodeId): string {
    return `${this.prefix}.to.${node === COORDINATOR ? 'coordinator' : node}`;
  }

  probe(node: NodeId | '*', incarnation: number | '*'): string {
    return `${this.prefix}.probe.${node}.${incarnation}`;
  }

  /**
   * A request on this subject makes the cell's process kill itself. It can crash a container without access to Docker.
   */
  crash(cell: NodeId | '*'): string {
    return `${this.prefix}.crash.${cell}`;
  }

  part(entryType: string): string {
    return `${this.prefix}.part.${entryType}`;
  }

  journal(entryType: string): string {
    return `${this.prefix}.journal.${entryType}`;
  }
}
