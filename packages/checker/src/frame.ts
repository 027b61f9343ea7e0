/**
 * The checker's only input: a run with floor coordinates, and with cells and colors by name, as `cellflow frames`
 * prints it.
 */
export interface FrameEntity {
  readonly id: string;
  readonly color: string;
  readonly cell: string;
  readonly x: number;
  readonly y: number;
}

export interface Frame {
  readonly type: 'frame';
  readonly round: number;
  readonly down: readonly string[];
  readonly entities: readonly FrameEntity[];
  readonly delivered: readonly { readonly id: string; readonly cell: string }[];
  /** The entities that were taken off a cell just before the round. Omitted if there are none. */
  readonly removed?: readonly { readonly id: string; readonly cell: string }[];
  /** The cells that were closed for service in the round. Omitted if there are none. */
  readonly closed?: readonly string[];
}

export type Polygon = readonly (readonly [number, number])[];

export interface Header {
  readonly type: 'header';
  readonly radius: number;
  readonly gap: number;
  readonly speed: number;
  /** Pairs of neighbors. Nothing moves from the second to the first, so a wall is listed both ways. Omitted if empty. */
  readonly oneWay?: readonly (readonly [string, string])[];
  /** The cells that have a speed of their own. Omitted if there are none. */
  readonly zones?: readonly { readonly cells: readonly string[]; readonly speed: number }[];
  readonly cells: readonly { readonly name: string; readonly polygon: Polygon }[];
  readonly colors: Readonly<
    Record<
      string,
      { readonly sources: readonly string[]; readonly targets: readonly string[]; readonly dwell?: number }
    >
  >;
  /** The entities on the floor at round 0. */
  readonly initial: readonly FrameEntity[];
}
