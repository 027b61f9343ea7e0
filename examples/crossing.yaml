# Two endless flows cross on cell 4-3, and take turns to use it.
layout:
  squares: { cols: 8, rows: 8 }
colors:
  blue: { sources: [[0, 3]], targets: [[7, 3]] }
  red: { sources: [[4, 0]], targets: [[4, 7]] }
