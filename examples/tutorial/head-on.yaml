# Two endless flows use one lane in opposite directions.
layout:
  map: '......'
colors:
  blue: { sources: [[0, 0]], targets: [[5, 0]] }
  red: { sources: [[5, 0]], targets: [[0, 0]] }
