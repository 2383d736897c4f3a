about: An adversary feeds the tail. No walk can outrun it, but one that is left alone ends.
schedules: 200
options: {min-lead: 6, max-loop: 0}
subject: cycle/teleport
cases:
  - name: teleport, endless append
    claim: wait-free
    faults: [{do: mutate, with: append, chance: 1}]
    expect: progress
  - name: teleport, endless recycle
    claim: wait-free
    faults: [{do: mutate, with: recycle, chance: 1}]
    expect: progress
  - name: teleport, append, then left alone
    faults: [{do: mutate, with: append, chance: 1, times: 200}]
  - name: teleport, recycle, then left alone
    faults: &recycling [{do: mutate, with: recycle, chance: 1, times: 200}]
  - name: teleport, first interval 512
    options: {min-lead: 6, max-loop: 0, interval: 512}
    faults: [{do: mutate, with: recycle, chance: 0.5, times: 200}, {do: mutate, with: splice}]
  - name: brent, recycle, then left alone
    subject: cycle/brent
    faults: *recycling
