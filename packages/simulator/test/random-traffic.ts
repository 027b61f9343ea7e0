import { Random } from '@cellflow/random';
import { type PartitionKind, randomPartition, type Vertex } from '../../geometry/test/random-partitions.ts';

/** A transformation of a partition's coordinates. */
export interface CoordinateTransform {
  readonly scale?: number;
  readonly offset?: number;
  /** The number of decimals that each coordinate is rounded to, before it is scaled. */
  readonly decimals?: number;
}

export const ENTITIES_PER_SOURCE = 3;

/** A scenario on a random partition, with one to three colors between random cells. */
export function randomTraffic(
  kind: PartitionKind,
  seed: number,
  { scale = 1, offset = 0, decimals }: CoordinateTransform = {},
) {
  const partition = randomPartition(kind, seed);
  const random = new Random(seed, 99);
  const transformed = (value: number): number =>
    (decimals === undefined ? value : Number(value.toFixed(decimals))) * scale + offset;
  const polygons = partition.polygons.map((polygon) =>
    polygon.map(([x, y]): Vertex => [transformed(x), transformed(y)]),
  );
  const radius = partition.radius * scale;
  const colors = Array.from({ length: random.integer(1, 3) }, (_, index) => {
    const source = random.integer(0, polygons.length - 1);
    const target = (source + random.integer(1, polygons.length - 1)) % polygons.length;
    return { name: `c${index}`, sources: [source + 1], targets: [target + 1], count: ENTITIES_PER_SOURCE };
  });
  return {
    layout: { polygons },
    entities: { radius, gap: radius * random.pick([0, 0.1, 0.5]), speed: radius * random.pick([0.4, 0.75, 1]) },
    colors,
    policy: 'paper',
    batch: random.pick([1, 2, 16]),
    placement: 'random',
    seed,
  };
}
