about: Consensus makes any object concurrent. Without helping a thread can starve; with it none can.
schedules: 500
cases:
  - subject: consensus/cas
  - name: consensus, a proposer dies
    subject: consensus/cas
    faults: [{do: kill}]
  - subject: universal/lock-free
  - subject: universal/lock-free-queue
  - subject: universal/wait-free
  - subject: universal/wait-free-queue
  - name: starved, no helping
    subject: universal/lock-free
    claim: wait-free
    strategy: starve
    expect: progress
  - name: starved, with helping
    subject: universal/wait-free
    strategy: starve
