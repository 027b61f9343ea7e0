# Two colors meet head on, which can happen after a reroute. One moves into the side cell, and both arrive.
# With --policy paper the same position ends in a jam.
layout:
  map: |
    .........
    ##.######
policy: platoon
colors:
  east: { sources: [[0, 0]], targets: [[8, 0]], count: 0 }
  west: { sources: [[8, 0]], targets: [[0, 0]], count: 0 }
initial:
  - { color: east, cell: [4, 0] }
  - { color: west, cell: [5, 0] }
