# No one direction takes all of a hexagon to one side, so each cell carries one entity and steers it.
layout:
  hexagons: { cols: 4, rows: 4 }
colors:
  blue: { sources: [16], targets: [1] }
