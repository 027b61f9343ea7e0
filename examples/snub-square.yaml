# A square's inner side is longer than a triangle's, so each cell holds one entity.
# Blue and red both need cells 2, 3 and 4.
layout:
  snub: { cols: 2, rows: 2 }
colors:
  blue: { sources: [3], targets: [10] }
  red: { sources: [4], targets: [15] }
  green: { sources: [6], targets: [24] }
  yellow: { sources: [5], targets: [23] }
