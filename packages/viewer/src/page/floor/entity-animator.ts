import type { Plan, Scene } from '../../api.ts';
import type { Pose } from '../player.ts';

/** An entity crosses a side in one hop, as in the paper. Easing over this long makes that a glide. */
const EASING_SECONDS = 0.07;
/** In radii. Beyond it a straight line between two scenes would cut corners, so the entity jumps. */
const LONGEST_GLIDE = 8;

export interface Figure {
  readonly id: string;
  readonly color: number;
  x: number;
  y: number;
}

interface Mover extends Figure {
  fromX: number;
  fromY: number;
  toX: number;
  toY: number;
}

/** The entities as they are drawn: on their way from one scene to the next. */
export class Crowd {
  readonly #plan: Plan;
  #movers = new Map<string, Mover>();
  #between: readonly [Scene, Scene] | null = null;

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  get figures(): Iterable<Figure> {
    return this.#movers.values();
  }

  find(id: string): Figure | undefined {
    return this.#movers.get(id);
  }

  /** The entity nearest to a point, if one is within reach. */
  near(x: number, y: number, reach: number): Figure | undefined {
    let nearest: Figure | undefined;
    for (const figure of this.figures) {
      const distance = Math.hypot(figure.x - x, figure.y - y);
      if (distance <= reach) [nearest, reach] = [figure, distance];
    }
    return nearest;
  }

  /** Returns whether the picture has changed. */
  move({ from, to, fraction }: Pose, seconds: number): boolean {
    let changed = this.#between?.[0] !== from || this.#between[1] !== to;
    if (changed) this.#aim(from, to);
    const { radius } = this.#plan;
    const easing = 1 - Math.exp(-seconds / EASING_SECONDS);
    for (const mover of this.#movers.values()) {
      const offX = mover.fromX + (mover.toX - mover.fromX) * fraction - mover.x;
      const offY = mover.fromY + (mover.toY - mover.fromY) * fraction - mover.y;
      const off = Math.abs(offX) + Math.abs(offY);
      if (off < radius * 1e-6) continue;
      const share = off < radius / 100 || off > radius * LONGEST_GLIDE ? 1 : easing;
      mover.x += offX * share;
      mover.y += offY * share;
      changed = true;
    }
    return changed;
  }

  #aim(from: Scene, to: Scene): void {
    const { radius, speed } = this.#plan;
    const glides = (to.round - from.round) * speed <= Math.max(speed, radius * LONGEST_GLIDE);
    const before = new Map(glides ? from.entities.map((entity) => [entity[0], entity]) : []);
    const movers = new Map<string, Mover>();
    for (const entity of to.entities) {
      const [id, color, , toX, toY] = entity;
      const [, , , fromX, fromY] = before.get(id) ?? entity;
      const { x, y } = (glides ? this.#movers.get(id) : null) ?? { x: fromX, y: fromY };
      movers.set(id, { id, color, x, y, fromX, fromY, toX, toY });
    }
    [this.#movers, this.#between] = [movers, [from, to]];
  }
}
