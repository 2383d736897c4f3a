about: Three readers race four writes, with a scan at every second retired version. Three small mistakes each break it.
program:
  - [read]
  - [read]
  - [read]
  - [write 1, write 2, write 3, write 4]
schedules: 100000
cases:
  - subject: register/hazard
    options: &scan {threshold: 2}
    schedules: 6000
  - subject: register/hazard-reread
    options: *scan
    expect: safety
  - subject: register/hazard-shared-set
    options: *scan
    expect: safety
  - subject: register/hazard-wrong-release
    options: *scan
    expect: leak
  - subject: register/locked
    program:
      - [read]
      - [read]
      - [read]
      - [write 1, write 2, write 3]
    schedules: 2000
