# Red and green never meet, but both cross blue, so the three share one lock. Purple and yellow share another.
# Brown crosses no other color and needs no lock.
layout:
  squares: { cols: 5, rows: 5 }
colors:
  blue: { sources: [[0, 3]], targets: [[3, 3]] }
  red: { sources: [[1, 2]], targets: [[1, 4]] }
  green: { sources: [[2, 4]], targets: [[2, 2]] }
  purple: { sources: [[3, 0]], targets: [[3, 2]] }
  yellow: { sources: [[4, 1]], targets: [[2, 1]] }
  brown: { sources: [[0, 0]], targets: [[2, 0]] }
