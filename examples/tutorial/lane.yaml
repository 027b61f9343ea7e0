# One endless flow along a lane of six cells.
layout:
  map: '......'
colors:
  blue: { sources: [[0, 0]], targets: [[5, 0]] }
