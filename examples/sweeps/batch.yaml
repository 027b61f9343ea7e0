# How many entities should a color send in its turn, where two flows cross?
scenario: ../crossing.yaml
vary:
  batch: [1, 2, 4, 8, 16, 32] # along the x axis
  entities.speed: [0.1, 0.2] # one line for each value
  placement: [random] # without it, every seed gives the same run
seeds: 3
rounds: 2500
