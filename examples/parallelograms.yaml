# Entities slide along the slanted edges. Dead cells force a detour: 4, 8, 12, 16, 15, 14, 10, 6, 2, 1.
layout:
  parallelograms: { cols: 4, rows: 4 }
colors:
  blue: { sources: [4], targets: [1] }
faults:
  - { round: 1, fail: [3, 5, 7, 9, 11, 13] }
