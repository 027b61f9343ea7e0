/** The table of fair throughputs, with a row for each workload and a last row of geometric means. */
import { at } from '@cellflow/base';
import type { PolicyName } from '@cellflow/scenario';
import { fairThroughput } from '../fair-throughput.ts';
import type { Baselines } from '../pibt.ts';
import type { FullLoadRun } from './full-load.ts';
import type { Workload } from './maps.ts';
import { geometricMean } from './statistics.ts';
import { formatDecimal, printHeader, printRow } from './table.ts';

/** The policy against which CPU times are given. */
const CPU_BASELINE = 'platoon';

export interface ThroughputRow {
  readonly workload: Workload;
  /** In the order of the table's policies. */
  readonly runs: readonly FullLoadRun[];
  /** Null if PIBT does not run. */
  readonly pibt: Baselines | null;
}

interface Column {
  readonly title: string;
  /** Decides how the figures are rounded, and what the last row says of them. */
  readonly kind: 'throughput' | 'count' | 'ratio';
  readonly figure: (row: ThroughputRow) => number;
}

const DIGITS: Readonly<Record<Column['kind'], number>> = { throughput: 3, count: 0, ratio: 2 };

const PIBT_COLUMNS: readonly Column[] = [
  { title: 'PIBT', kind: 'throughput', figure: ({ pibt }) => pibt?.plain ?? NaN },
  { title: 'Guided PIBT', kind: 'throughput', figure: ({ pibt }) => pibt?.guided ?? NaN },
];

/** Whether a table of these policies has CPU times. */
export function comparesCpu(policies: readonly PolicyName[]): boolean {
  return policies.length > 1 && policies.includes(CPU_BASELINE);
}

function columnsFor(policies: readonly PolicyName[], withPibt: boolean, rounds: number): Column[] {
  const runOf = ({ runs }: ThroughputRow, policy: PolicyName): FullLoadRun => at(runs, policies.indexOf(policy));
  const timed = comparesCpu(policies) ? policies.filter((policy) => policy !== CPU_BASELINE) : [];
  return [
    ...policies.map((policy): Column => ({
      title: `\`${policy}\``,
      kind: 'throughput',
      figure: (row) => fairThroughput(runOf(row, policy).deliveredByColor, rounds),
    })),
    ...(withPibt ? PIBT_COLUMNS : []),
    ...policies.map((policy): Column => ({
      title: `Colors with no delivery, \`${policy}\``,
      kind: 'count',
      figure: (row) => runOf(row, policy).deliveredByColor.filter((delivered) => delivered === 0).length,
    })),
    ...timed.map((policy): Column => ({
      title: `CPU a delivery, \`${policy}\` ÷ \`${CPU_BASELINE}\``,
      kind: 'ratio',
      figure: (row) => runOf(row, policy).cpuPerDeliveryUs / runOf(row, CPU_BASELINE).cpuPerDeliveryUs,
    })),
  ];
}

export class ThroughputTable {
  readonly #columns: readonly Column[];
  readonly #withPibt: boolean;
  readonly #rows: ThroughputRow[] = [];

  constructor(policies: readonly PolicyName[], withPibt: boolean, rounds: number) {
    this.#columns = columnsFor(policies, withPibt, rounds);
    this.#withPibt = withPibt;
  }

  printHeader(): void {
    printHeader(['Map', 'Flows', ...this.#columns.map(({ title }) => title)]);
  }

  printRow(row: ThroughputRow): void {
    this.#rows.push(row);
    const figures = this.#columns.map(({ kind, figure }) => formatDecimal(figure(row), DIGITS[kind]));
    printRow([row.workload.map, row.workload.scenario.colors.length, ...figures]);
  }

  /** Throughputs are taken as ratios to guided PIBT's, if it ran. */
  printMeans(): void {
    const means = this.#columns.map(({ kind, figure }) => {
      if (kind === 'count') return '';
      const divisor = ({ pibt }: ThroughputRow): number => (kind === 'throughput' && pibt ? pibt.guided : 1);
      return formatDecimal(geometricMean(this.#rows.map((row) => figure(row) / divisor(row))), DIGITS[kind]);
    });
    printRow([this.#withPibt ? 'Geometric mean, against guided PIBT' : 'Geometric mean', '', ...means]);
  }
}
