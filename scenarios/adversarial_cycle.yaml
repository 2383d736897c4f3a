about: One link is turned back, and traps tortoise and hare on two cycles.
schedules: 2000
options: {min-lead: 4, max-lead: 8, min-loop: 2, max-loop: 3}
faults:
  - {do: mutate, with: splice}
cases:
  - subject: cycle/naive
    expect: progress
  - subject: cycle/floyd
    expect: progress
  - subject: cycle/teleport
  - subject: cycle/brent
  - name: teleport, many splices
    subject: cycle/teleport
    options: &longer {min-lead: 4, max-lead: 40, min-loop: 1, max-loop: 12}
    faults: &repeatedly
      - {do: mutate, with: splice, chance: 0.2}
  - name: brent, many splices
    subject: cycle/brent
    options: *longer
    faults: *repeatedly
  # Any growth above 1 is enough. A slower one needs more jumps, and wastes less after a late edit.
  - name: teleport, growing by a half
    subject: cycle/teleport
    options: {min-lead: 4, max-lead: 40, min-loop: 1, max-loop: 12, growth-percent: 150}
    faults: *repeatedly
    schedules: 500
  - name: teleport, growing by a tenth
    subject: cycle/teleport
    options: {min-lead: 4, max-lead: 40, min-loop: 1, max-loop: 12, growth-percent: 110}
    faults: *repeatedly
    schedules: 500
