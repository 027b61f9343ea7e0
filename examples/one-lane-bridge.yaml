# Dead cells leave a single lane between top and bottom. Blue goes down it and red goes up, so they take turns on it.
layout:
  squares: { cols: 5, rows: 5 }
colors:
  blue: { sources: [[1, 0]], targets: [[1, 4]] }
  red: { sources: [[3, 4]], targets: [[3, 0]] }
faults:
  - { round: 1, fail: [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4]] }
  - { round: 1, fail: [[1, 1], [1, 2], [1, 3]] }
  - { round: 1, fail: [[3, 1], [3, 2], [3, 3]] }
  - { round: 1, fail: [[4, 0], [4, 1], [4, 2], [4, 3], [4, 4]] }
