about: A reader dies holding its record. Hazard pointers pin one node, epochs pin all that follow, and adoption frees them.
# T1 writes and T2 reads. They take one step each in turn, so the figures are the same on every seed.
threads: 2
ops: 40
strategy: lockstep
jitter: 0
schedules: 10
faults:
  - {do: kill, thread: 2, at: "*read.read-value", hit: 1}
cases:
  - {name: "hazard, none", subject: register/hazard, garbage: none, expect: leak}
  - {name: "hazard, bounded", subject: register/hazard, garbage: bounded}
  - {name: "hazard, bounded, 10x writes", subject: register/hazard, garbage: bounded, ops: 400}

  - {name: "epoch, none", subject: register/epoch, garbage: none, expect: leak}
  - {name: "epoch, bounded", subject: register/epoch, garbage: bounded, expect: leak}
  - {name: "epoch, bounded, 10x writes", subject: register/epoch, garbage: bounded, ops: 400, expect: leak}

  - {name: "adopting, none", subject: register/hazard-adopting, garbage: none}
  - {name: "adopting, bounded", subject: register/hazard-adopting, garbage: bounded}
  - {name: "adopting, none, 10x writes", subject: register/hazard-adopting, garbage: none, ops: 400}

  # The reader lives on, but walks away from one record. Nobody has died, so nobody adopts it.
  - name: hazard, abandon, none
    subject: register/hazard
    faults: &abandon
      - {do: mutate, with: abandon, thread: 2, at: "*read.read-value", hit: 1}
    garbage: none
    expect: leak
  - {name: "hazard, abandon, bounded", subject: register/hazard, faults: *abandon, garbage: bounded}
  - {name: "epoch, abandon, bounded", subject: register/epoch, faults: *abandon, garbage: bounded, expect: leak}
  - {name: "adopting, abandon, none", subject: register/hazard-adopting, faults: *abandon, garbage: none, expect: leak}
