about: The linked queues with no fault at all. Only the one whose head and tail are one reference fails.
schedules: 2000
cases:
  - subject: queue/shared-head-tail
    expect: safety
  - subject: queue/michael-scott
  - subject: queue/no-helping
  - subject: queue/hazard
    garbage: none
  - subject: queue/synchronous
