# A parcel sorter. Three feeds join a one-way loop, which slows down under a scanner and passes twelve chutes.
# A chute needs 20 rounds to stow a parcel, and express parcels go first. The parcels come from a spreadsheet.
layout:
  map: |
    ###v###v###.#.#.###
    ###v###v###^#^#^###
    >>>>>>>>>>>>>>>>>>v
    ^##########v#v#v##v
    ^##.#.#.###.#.#.##v
    ^##^#^#^##########v
    ^<<<<<<<<<<<<<<<<<<
    ###v#v#v#####^#####
    ###.#.#.#####^#####
entities: { speed: 0.2 }
zones:
  - { cells: [[9, 2]], speed: 0.1 }
policy: weave
colors:
  Aberdeen: { sources: &feeds [[3, 0], [7, 0], [13, 8]], targets: [[11, 0]], dwell: 20 }
  Belfast: { sources: *feeds, targets: [[11, 4]], dwell: 20 }
  Cardiff: { sources: *feeds, targets: [[13, 0]], dwell: 20 }
  Derby: { sources: *feeds, targets: [[13, 4]], dwell: 20 }
  Exeter: { sources: *feeds, targets: [[15, 0]], dwell: 20 }
  Glasgow: { sources: *feeds, targets: [[15, 4]], dwell: 20 }
  Hull: { sources: *feeds, targets: [[7, 4]], dwell: 20 }
  Leeds: { sources: *feeds, targets: [[7, 8]], dwell: 20 }
  Norwich: { sources: *feeds, targets: [[5, 4]], dwell: 20 }
  Oxford: { sources: *feeds, targets: [[5, 8]], dwell: 20 }
  York: { sources: *feeds, targets: [[3, 4]], dwell: 20 }
  Express: { sources: *feeds, targets: [[3, 8]], priority: 1 }
demand: { file: sorter-loop.csv }
