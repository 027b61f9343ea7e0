/**
 * The throughput that Taylor Johnson and Sayan Mitra recorded with their Matlab simulator
 * (github.com/verivital/cell_flows, commit 01866da), in entities per round.
 */
export const RECORDED = {
  /** The length of each recorded run. */
  rounds: 2500,
  /** The paper does not state these parameters, but with them that simulator reproduces the recorded figures. */
  entities: { radius: 0.05, gap: 0.005, speed: 0.0495 },
  /** For a lane of 1 to 15 hops on squares. */
  squares: [
    0.2492, 0.1412, 0.1052, 0.0812, 0.076, 0.0756, 0.0748, 0.074, 0.0732, 0.0724, 0.0716, 0.0708, 0.07, 0.0692, 0.0684,
  ],
  /** For a lane of 1 to 15 hops on triangles with base 1 and height 0.5. */
  triangles: [
    0.2496, 0.1108, 0.0828, 0.066, 0.0656, 0.0656, 0.0652, 0.0648, 0.0648, 0.0644, 0.064, 0.064, 0.0636, 0.0632, 0.0632,
  ],
  /** For two opposed flows that share 0 to 8 cells. */
  overlap: [0.1456, 0.0744, 0.0296, 0.0184, 0.0136, 0.0108, 0.0088, 0.0076, 0.0076],
  /** For 1 to 9 colors on the same path. */
  colors: [0.1412, 0.0316, 0.0316, 0.0316, 0.0316, 0.0316, 0.0316, 0.0316, 0.032],
} as const;
