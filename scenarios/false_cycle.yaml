about: Nodes are only removed, so no cycle ever exists, yet a moving tortoise can land on the hare.
schedules: 3000
options: {min-lead: 4, max-loop: 0}
faults:
  - {do: mutate, with: unlink, chance: 0.3}
cases:
  - subject: cycle/floyd
    expect: safety
  - subject: cycle/teleport
    expect: safety
  - subject: cycle/brent
  - subject: cycle/snapshot
