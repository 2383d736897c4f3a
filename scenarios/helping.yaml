about: A thread dies between linking its node and swinging the tail. The others must move the tail for it.
schedules: 2000
claim: lock-free
faults:
  - {do: kill, at: "*.swing-tail"}
cases:
  - subject: queue/michael-scott
  - subject: queue/hazard
  - subject: queue/synchronous
    schedules: 500
  - subject: queue/no-helping
    expect: progress
