# Five cells in a cross: small enough to read every message. Blue and red take turns on 1-1, one entity at a time.
layout:
  squares: { cols: 3, rows: 3 }
batch: 1
colors:
  blue: { sources: [[0, 1]], targets: [[2, 1]] }
  red: { sources: [[1, 0]], targets: [[1, 2]] }
faults:
  - { round: 1, fail: [[0, 0], [2, 0], [0, 2], [2, 2]] }
  # The root of the lock's tree is killed, and later restarted. docs/reading-a-trace.md follows this run.
  - { round: 70, fail: [[2, 1]] }
  - { round: 90, recover: [[2, 1]] }
