about: A list changed by CAS alone loses updates. A mark cures that, if others unlink what a dead remover has marked.
schedules: 1000
cases:
  - {subject: set/naive-cas, expect: safety, schedules: 100000}
  - {subject: set/coarse}
  - {subject: set/fine}
  - {subject: set/optimistic}
  - {subject: set/lazy}
  - {subject: set/harris-michael}
  - {subject: set/hazard, garbage: none}

  - name: set/no-snip, dead remover
    subject: set/no-snip
    faults: &before-unlinking
      - {do: kill, at: remove.unlink}
    schedules: 100000
    expect: progress
  - name: set/harris-michael, dead remover
    subject: set/harris-michael
    faults: *before-unlinking
  - name: set/hazard, dead remover
    subject: set/hazard
    faults: *before-unlinking

  # A removed node still points at its successor after that has been freed.
  - name: set/hazard, overtaken reader
    subject: set/hazard
    options: {threshold: 1}
    setup: [add 1, add 2, add 3]
    program:
      - [contains 3]
      - [remove 1, remove 2, remove 3]
    faults:
      - {do: stall, at: contains.publish}
    schedules: 200
