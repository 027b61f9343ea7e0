# One belt with three chutes. With `count: 0` a source places only the external items that are submitted to it.
layout:
  map: |
    ##.#.
    .....
    ###.#
entities: { radius: 0.2, gap: 0.05, speed: 0.2 }
policy: platoon
colors:
  north: { sources: [[0, 1]], targets: [[2, 0]], count: 0 }
  south: { sources: [[0, 1]], targets: [[3, 2]], count: 0 }
  abroad: { sources: [[0, 1]], targets: [[4, 0]], count: 0 }
