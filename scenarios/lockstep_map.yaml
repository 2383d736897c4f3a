about: The mapped function appends a node at each visit, so the end moves away as fast as the walk.
schedules: 2000
options: {max-loop: 0, map-appends: 1}
cases:
  - subject: cycle/teleport
    expect: progress
  - subject: cycle/snapshot
