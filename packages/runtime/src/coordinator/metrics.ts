import type { CellId } from '@cellflow/geometry';
import type { Cargo, GridState, RoundRecord } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { Counter, exponentialBuckets, Gauge, Histogram, Registry } from 'prom-client';
import type { Status } from '../wire/control.ts';

type Entity = Cargo['entities'][number];

/** The coordinator's Prometheus metrics. Counters start from 0 in each coordinator process. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #rounds = this.#counter('rounds', 'Rounds committed.');
  readonly #retries = this.#counter('retries', 'Attempts of a round that were abandoned.');
  readonly #dropped = this.#counter('dropped_messages', 'Malformed, stale, repeated and foreign messages.');
  readonly #deliveries = this.#counter('deliveries', 'Entities delivered.', ['color']);
  readonly #waits = this.#counter('wait_rounds', 'Rounds in which an entity stood still, summed over entities.', [
    'color',
  ]);
  readonly #round = this.#gauge('round', 'The latest round committed.');
  readonly #down = this.#gauge('cells_down', 'Cells that are down.');
  readonly #onGrid = this.#gauge('entities', 'Entities on the floor.');
  readonly #waitingItems = this.#gauge('items_waiting', 'External items that have been accepted and not yet placed.');
  readonly #jammed = this.#gauge('jammed', '1 if the traffic is jammed.');
  readonly #roundSeconds = new Histogram({
    name: 'cellflow_round_seconds',
    help: 'Time from the start of a round to its commit, including retries.',
    buckets: exponentialBuckets(0.001, 2, 15),
    registers: [this.#registry],
  });
  /** Each occupied cell's first entity after the previous round. A cell's entities move together, so one is enough. */
  #firstEntities = new Map<CellId, Entity | undefined>();

  constructor({ colors }: Scenario) {
    // Create each color's series at 0, so that Prometheus can compute its rate from the start.
    for (const { name } of colors)
      for (const counter of [this.#deliveries, this.#waits]) counter.inc({ color: name }, 0);
  }

  committed({ changes }: RoundRecord, gridState: GridState, tookMs: number): void {
    const { colors } = gridState.scenario;
    this.#rounds.inc();
    this.#roundSeconds.observe(tookMs / 1000);
    const waits = new Map<number, number>();
    const firstEntities = new Map<CellId, Entity | undefined>();
    for (const cell of gridState.occupied()) {
      const { color, entities } = gridState.cargoOf(cell);
      const [now, before] = [entities[0], this.#firstEntities.get(cell)];
      firstEntities.set(cell, now);
      const stoodStill = now?.id === before?.id && now?.x === before?.x && now?.y === before?.y;
      if (stoodStill && color !== null) waits.set(color, (waits.get(color) ?? 0) + entities.length);
    }
    this.#firstEntities = firstEntities;
    for (const [color, count] of waits) this.#waits.inc({ color: colors[color]?.name }, count);
    for (const id of changes.flatMap(({ delivered }) => delivered)) this.#deliveries.inc({ color: colorOfEntity(id) });
  }

  text({ round, down, retries, dropped, onGrid, waitingItems, jammed }: Status): Promise<string> {
    for (const [counter, total] of [
      [this.#retries, retries],
      [this.#dropped, dropped],
    ] as const) {
      counter.reset();
      counter.inc(total);
    }
    this.#round.set(round);
    this.#down.set(down.length);
    this.#onGrid.set(onGrid);
    this.#waitingItems.set(waitingItems);
    this.#jammed.set(Number(jammed));
    return this.#registry.metrics();
  }

  #counter(name: string, help: string, labelNames: string[] = []): Counter {
    return new Counter({ name: `cellflow_${name}_total`, help, labelNames, registers: [this.#registry] });
  }

  #gauge(name: string, help: string): Gauge {
    return new Gauge({ name: `cellflow_${name}`, help, registers: [this.#registry] });
  }
}

/** An entity's id has the form COLOR.PLACE.NUMBER, and only the color may contain dots. */
function colorOfEntity(id: string): string {
  return id.split('.').slice(0, -2).join('.');
}
