about: A random scheduler hides starvation and livelock. Threads that move in step show them.
subject: counter/cas
threads: 3
schedules: 1000
claim: wait-free
strategy: lockstep
cases:
  - name: cas, random
    strategy: random
  - name: cas, lockstep
    jitter: 0
    schedules: 20000
    expect: progress
  - name: cas, lockstep, jitter 1
    jitter: 1
  - name: cas, lockstep, jitter 4
    jitter: 4
  - name: fetch-add, lockstep
    subject: counter/fetch-add
    jitter: 0
  - name: llsc, random
    subject: counter/llsc
    claim: blocking
    strategy: random
  - name: llsc, lockstep
    subject: counter/llsc
    claim: blocking
    jitter: 0
    expect: progress
