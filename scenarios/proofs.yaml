about: Every schedule of a small program, for each sound lock-free subject, with and without one kill. A name gives the calls of each thread.
# Each program is about the largest that ends within 30,000 schedules, so that all take a few seconds together.
strategy: exhaustive
cases:
  - name: counter/cas, 2+2+2
    subject: counter/cas
    program: [[increment, increment], [increment, increment], [increment, increment]]
  - name: counter/cas, 3+3, a kill
    subject: counter/cas
    program: [[increment, increment, increment], [increment, increment, increment]]
    faults: &kill [{do: kill}]
  - name: counter/fetch-add, 3+3+3
    subject: counter/fetch-add
    program: [[increment, increment, increment], [increment, increment, increment], [increment, increment, increment]]
  - name: counter/fetch-add, 3+3+3, a kill
    subject: counter/fetch-add
    program: [[increment, increment, increment], [increment, increment, increment], [increment, increment, increment]]
    faults: *kill
  - name: stack/treiber, 2+2+2
    subject: stack/treiber
    program: [[push 1, pop], [pop, push 2], [push 3, pop]]
  - name: stack/treiber, 3+3, a kill
    subject: stack/treiber
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
    faults: *kill
  - name: stack/tagged, 3+3
    subject: stack/tagged
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
  - name: stack/tagged, 3+3, a kill
    subject: stack/tagged
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
    faults: *kill
  - name: stack/llsc, 3+3
    subject: stack/llsc
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
  - name: stack/llsc, 3+3, a kill
    subject: stack/llsc
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
    faults: *kill
  - name: stack/hazard, 3+3
    subject: stack/hazard
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
  - name: stack/hazard, 2+2, a kill
    subject: stack/hazard
    program: [[push 1, pop], [pop, push 2]]
    faults: *kill
  - name: stack/epoch, 3+3
    subject: stack/epoch
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
  - name: stack/epoch, 2+2, a kill
    subject: stack/epoch
    program: [[push 1, pop], [pop, push 2]]
    faults: *kill
  - name: stack/elimination, 3+3
    subject: stack/elimination
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
  - name: stack/elimination, 3+3, a kill
    subject: stack/elimination
    program: [[push 1, pop, push 2], [pop, push 3, pop]]
    faults: *kill
  - name: exchanger/cas, 2+2
    subject: exchanger/cas
    program: [[exchange 1, exchange 2], [exchange 3, exchange 4]]
  - name: exchanger/cas, 2+1, a kill
    subject: exchanger/cas
    program: [[exchange 1, exchange 2], [exchange 3]]
    faults: *kill
  - name: queue/michael-scott, 3+3
    subject: queue/michael-scott
    program: [[enqueue 1, dequeue, enqueue 2], [dequeue, enqueue 3, dequeue]]
  - name: queue/michael-scott, 3+3, a kill
    subject: queue/michael-scott
    program: [[enqueue 1, dequeue, enqueue 2], [dequeue, enqueue 3, dequeue]]
    faults: *kill
  - name: queue/hazard, 2+2
    subject: queue/hazard
    program: [[enqueue 1, dequeue], [dequeue, enqueue 2]]
  - name: queue/hazard, 2+1, a kill
    subject: queue/hazard
    program: [[enqueue 1, dequeue], [dequeue]]
    faults: *kill
  - name: set/harris-michael, 2+2+2
    subject: set/harris-michael
    program: [[add 1, remove 1], [remove 1, add 1], [add 1, remove 1]]
  - name: set/harris-michael, 3+3, a kill
    subject: set/harris-michael
    program: [[add 1, remove 1, add 1], [remove 1, add 1, remove 1]]
    faults: *kill
  - name: set/hazard, 2+2
    subject: set/hazard
    program: [[add 1, remove 1], [remove 1, add 1]]
  - name: set/hazard, 2+1, a kill
    subject: set/hazard
    program: [[add 1, remove 1], [remove 1]]
    faults: *kill
  - name: map/hazard, 2+2
    subject: map/hazard
    program: [[store 1 1, delete 1], [delete 1, store 1 2]]
  - name: map/hazard, 2+1, a kill
    subject: map/hazard
    program: [[store 1 1, delete 1], [delete 1]]
    faults: *kill
  - name: consensus/cas, 1+1+1+1+1+1
    subject: consensus/cas
    program: [[decide 1], [decide 2], [decide 3], [decide 4], [decide 5], [decide 6]]
  - name: consensus/cas, 1+1+1+1+1+1, a kill
    subject: consensus/cas
    program: [[decide 1], [decide 2], [decide 3], [decide 4], [decide 5], [decide 6]]
    faults: *kill
  - name: universal/lock-free, 2+2
    subject: universal/lock-free
    program: [[push 1, pop], [pop, push 2]]
  - name: universal/lock-free, 2+1, a kill
    subject: universal/lock-free
    program: [[push 1, pop], [pop]]
    faults: *kill
  - name: universal/lock-free-queue, 2+2
    subject: universal/lock-free-queue
    program: [[enqueue 1, dequeue], [dequeue, enqueue 2]]
  - name: universal/lock-free-queue, 2+1, a kill
    subject: universal/lock-free-queue
    program: [[enqueue 1, dequeue], [dequeue]]
    faults: *kill
  - name: universal/wait-free, 2+1
    subject: universal/wait-free
    program: [[push 1, pop], [pop]]
  - name: universal/wait-free, 2+1, a kill
    subject: universal/wait-free
    program: [[push 1, pop], [pop]]
    faults: *kill
  - name: universal/wait-free-queue, 2+1
    subject: universal/wait-free-queue
    program: [[enqueue 1, dequeue], [dequeue]]
  - name: universal/wait-free-queue, 2+1, a kill
    subject: universal/wait-free-queue
    program: [[enqueue 1, dequeue], [dequeue]]
    faults: *kill
  - name: register/hazard, 3+3
    subject: register/hazard
    program: [[write 1, read, write 2], [read, write 3, read]]
  - name: register/hazard, 2+2, a kill
    subject: register/hazard
    program: [[write 1, read], [read, write 2]]
    faults: *kill
  - name: register/hazard-adopting, 3+3
    subject: register/hazard-adopting
    program: [[write 1, read, write 2], [read, write 3, read]]
  - name: register/hazard-adopting, 2+2, a kill
    subject: register/hazard-adopting
    program: [[write 1, read], [read, write 2]]
    faults: *kill
  - name: register/epoch, 2+2
    subject: register/epoch
    program: [[write 1, read], [read, write 2]]
  - name: register/epoch, 2+1, a kill
    subject: register/epoch
    program: [[write 1, read], [read]]
    faults: *kill
  # Its calls spin while they wait, which can be exhausted only if the number of laps is not judged.
  - name: queue/synchronous, 1+1
    subject: queue/synchronous
    claim: blocking
    program: [[put 1], [take]]
  - name: queue/synchronous, 1+1, a kill
    subject: queue/synchronous
    claim: blocking
    program: [[put 1], [take]]
    faults: *kill
