import type { FloorPlan, Scene } from '../../api.ts';

/** As in the paper, an entity jumps when it crosses a cell's side. Easing with this time constant smooths the jump. */
const EASING_SECONDS = 0.07;
/** A longer move is not animated, because a straight line between the two scenes would cut corners. */
const MAX_ANIMATED_RADII = 8;

/** An entity at the position where it is currently drawn. */
export interface Sprite {
  readonly id: string;
  readonly color: number;
  x: number;
  y: number;
}

interface MovingSprite extends Sprite {
  fromX: number;
  fromY: number;
  toX: number;
  toY: number;
}

/** Interpolates the entities' positions from one scene to the next. */
export class EntityAnimator {
  readonly #plan: FloorPlan;
  #sprites = new Map<string, MovingSprite>();
  #scenes: readonly [Scene, Scene] | null = null;

  constructor(plan: FloorPlan) {
    this.#plan = plan;
  }

  get sprites(): Iterable<Sprite> {
    return this.#sprites.values();
  }

  find(id: string): Sprite | undefined {
    return this.#sprites.get(id);
  }

  /** The entity nearest to a point, if there is one within `maxDistance`. */
  nearestTo(x: number, y: number, maxDistance: number): Sprite | undefined {
    let nearest: Sprite | undefined;
    for (const sprite of this.sprites) {
      const distance = Math.hypot(sprite.x - x, sprite.y - y);
      if (distance <= maxDistance) [nearest, maxDistance] = [sprite, distance];
    }
    return nearest;
  }

  /** Updates the positions for one animation frame. Returns whether the entities must be redrawn. */
  update(from: Scene, to: Scene, fraction: number, seconds: number): boolean {
    let changed = this.#scenes?.[0] !== from || this.#scenes[1] !== to;
    if (changed) this.#setScenes(from, to);
    const { radius } = this.#plan;
    const easing = 1 - Math.exp(-seconds / EASING_SECONDS);
    for (const sprite of this.#sprites.values()) {
      const dx = sprite.fromX + (sprite.toX - sprite.fromX) * fraction - sprite.x;
      const dy = sprite.fromY + (sprite.toY - sprite.fromY) * fraction - sprite.y;
      const distance = Math.abs(dx) + Math.abs(dy);
      if (distance < radius * 1e-6) continue;
      const fractionToMove = distance < radius / 100 || distance > radius * MAX_ANIMATED_RADII ? 1 : easing;
      sprite.x += dx * fractionToMove;
      sprite.y += dy * fractionToMove;
      changed = true;
    }
    return changed;
  }

  #setScenes(from: Scene, to: Scene): void {
    const { radius, speed } = this.#plan;
    const isAnimated = (to.round - from.round) * speed <= Math.max(speed, radius * MAX_ANIMATED_RADII);
    const before = new Map(isAnimated ? from.entities.map((entity) => [entity[0], entity]) : []);
    const sprites = new Map<string, MovingSprite>();
    for (const entity of to.entities) {
      const [id, color, , toX, toY] = entity;
      const [, , , fromX, fromY] = before.get(id) ?? entity;
      const { x, y } = (isAnimated ? this.#sprites.get(id) : null) ?? { x: fromX, y: fromY };
      sprites.set(id, { id, color, x, y, fromX, fromY, toX, toY });
    }
    [this.#sprites, this.#scenes] = [sprites, [from, to]];
  }
}
