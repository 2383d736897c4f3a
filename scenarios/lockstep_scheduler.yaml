about: Threads that move exactly in step starve and livelock. One step of jitter ends that, since a turn of two steps fits a load and its CAS.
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
  # With any jitter, each attempt has a fixed chance to run unbroken, so losing streaks end, and the
  # longest grows only with the logarithm of the calls. The claim is still false: starve shows that.
  - name: cas, lockstep, jitter 1
    jitter: 1
  - name: cas, lockstep, jitter 2
    jitter: 2
  - name: cas, lockstep, jitter 4
    jitter: 4
  - name: cas, starve
    strategy: starve
    expect: progress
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
