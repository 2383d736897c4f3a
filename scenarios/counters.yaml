about: A lost update, and four counters that lose none, each under its own claim.
schedules: 2000
cases:
  - subject: counter/racy
    expect: safety
  - subject: counter/locked
  - subject: counter/cas
  - subject: counter/fetch-add
  - subject: counter/llsc
  - name: llsc, spurious failures
    subject: counter/llsc
    faults: [{do: spurious, chance: 0.3}]
