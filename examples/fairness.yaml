# Four crashes reroute blue from the top row to the middle row. All three colors make progress before and after.
layout:
  squares: { cols: 5, rows: 5 }
colors:
  blue: { sources: [[0, 0]], targets: [[4, 0]] }
  red: { sources: [[2, 4]], targets: [[2, 3]] }
  green: { sources: [[4, 4]], targets: [[0, 4]] }
faults:
  - { round: 75, fail: [[1, 1], [2, 1], [3, 1], [3, 0]] }
