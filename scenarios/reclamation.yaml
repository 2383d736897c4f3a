about: Threads die anywhere, even halfway through a scan, and no node is ever freed too early or twice.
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
