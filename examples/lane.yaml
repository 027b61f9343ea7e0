# One endless flow along a row. With a single color, nothing needs a lock.
layout:
  squares: { cols: 8, rows: 8 }
colors:
  blue: { sources: [[0, 3]], targets: [[7, 3]] }
