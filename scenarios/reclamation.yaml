about: Threads die or stall anywhere, even halfway through a scan, and no node is freed too early or twice.
schedules: 1000
faults:
  - {do: kill}
cases:
  - {subject: stack/hazard, garbage: bounded}
  - {subject: stack/epoch}
  - {subject: register/hazard, garbage: bounded}
  - {subject: register/epoch}
  - name: register/hazard-adopting, two deaths
    subject: register/hazard-adopting
    garbage: none
    faults:
      - {do: kill, times: 2}
  - {name: "register/hazard, no death", subject: register/hazard, garbage: none, faults: []}
  - {name: "register/epoch, no death", subject: register/epoch, garbage: none, faults: []}
  # With a scan at every retirement, a node that is not protected is freed at once.
  - {name: "queue/hazard, freed at once", subject: queue/hazard, options: &eager {threshold: 1}}
  - name: set/hazard, removals behind a reader
    subject: set/hazard
    options: *eager
    setup: [add 1, add 2, add 3]
    program:
      - [contains 3]
      - [remove 1, remove 2, remove 3]
    faults:
      - {do: stall, thread: 1}
    schedules: 500
  - name: register/epoch, two writers behind a reader
    subject: register/epoch
    options: *eager
    program:
      - [read]
      - [write 1, write 2]
      - [write 3, write 4]
    faults:
      - {do: stall, thread: 1, at: "*.read-value"}
    schedules: 500
