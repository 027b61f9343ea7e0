# No single direction moves every point of a hexagon to a given side, so each cell holds one entity and steers it.
layout:
  hexagons: { cols: 4, rows: 4 }
colors:
  blue: { sources: [16], targets: [1] }
