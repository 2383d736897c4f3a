about: A random scheduler hides starvation and livelock. Threads that move in step show them.
schedules: 500
program: [[increment, increment, increment], [increment, increment, increment], [increment, increment, increment]]
cases:
  - name: cas, random
    subject: counter/cas
    claim: wait-free
    strategy: random
  - name: cas, lockstep
    subject: counter/cas
    claim: wait-free
    strategy: lockstep
    expect: progress
  - name: fetch-add, lockstep
    subject: counter/fetch-add
    strategy: lockstep
  - name: llsc, random
    subject: counter/llsc
    claim: blocking
    strategy: random
  - name: llsc, lockstep
    subject: counter/llsc
    claim: blocking
    strategy: lockstep
    expect: progress
