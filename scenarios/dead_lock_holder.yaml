about: One thread dies at a moment that the seed picks. That blocks every locked subject, and no lock-free one.
schedules: 400
claim: lock-free
faults:
  - {do: kill}
cases:
  - {subject: counter/locked, expect: progress, schedules: 5000}
  - {subject: queue/no-helping, expect: progress, schedules: 5000}
  - {subject: set/coarse, expect: progress, schedules: 5000}
  - {subject: set/fine, expect: progress, schedules: 5000}
  - {subject: set/optimistic, expect: progress, schedules: 5000}
  - {subject: set/lazy, expect: progress, schedules: 5000}
  - {subject: register/locked, expect: progress, schedules: 5000}

  - subject: counter/cas
  - subject: counter/fetch-add
  - subject: stack/treiber
  - subject: stack/tagged
  - subject: stack/llsc
  - subject: stack/hazard
  - subject: stack/epoch
  - subject: stack/elimination
  - subject: queue/michael-scott
  - subject: queue/hazard
  - subject: queue/synchronous
  - subject: set/harris-michael
  - subject: set/hazard
  - subject: map/hazard
  - subject: consensus/cas
  - subject: universal/lock-free
  - subject: universal/lock-free-queue
  - subject: universal/wait-free
  - subject: universal/wait-free-queue
  - subject: register/hazard
  - subject: register/hazard-adopting
  - subject: register/epoch
