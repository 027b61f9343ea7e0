# Delivery robots on a hospital floor, whose rooms come from GeoJSON and are named as there. Lengths are meters.
# Robots slow down in the wards, pass through the kitchen one way, and let samples for the lab go first.
layout: { file: hospital.geojson, tile: 1.5 }
entities: { radius: 0.35, gap: 0.1, speed: 0.3 }
oneWay:
  - [corridor, kitchen in, kitchen, kitchen out, corridor]
zones:
  - { cells: [ward A, ward B], speed: 0.15 }
policy: weave
colors:
  medicine: { sources: [pharmacy], targets: [station], rate: 0.02, dwell: 30 }
  meals: { sources: [hatch], targets: [{ at: [4, 14] }], rate: 0.03 }
  samples: { sources: [ward A, ward B], targets: [lab], rate: 0.01, arrivals: poisson, priority: 1 }
  supplies: { sources: [lift], targets: [kitchen], rate: 0.015, arrivals: poisson }
