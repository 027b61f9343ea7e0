# The head-on lane, with a cell that crashes while blue is on its way, and restarts during red's turn.
layout:
  map: '......'
colors:
  blue: { sources: [[0, 0]], targets: [[5, 0]] }
  red: { sources: [[5, 0]], targets: [[0, 0]] }
faults:
  - { round: 170, fail: [[3, 0]] }
  - { round: 220, recover: [[3, 0]] }
