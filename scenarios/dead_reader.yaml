about: One reader dies among more and more. Under hazard pointers it pins one version however many there are, and under epochs nearly all.
# T1 writes and the others read. They take one step each in turn, and T2 dies in its first read.
strategy: lockstep
jitter: 0
schedules: 10
garbage: bounded
faults:
  - {do: kill, thread: 2, at: "*read.read-value", hit: 1}
cases:
  - name: hazard, 1 reader
    subject: register/hazard
    program: &one
      - &writer
        [write 1, write 2, write 3, write 4, write 5, write 6, write 7, write 8, write 9, write 10, write 11, write 12,
         write 13, write 14, write 15, write 16, write 17, write 18, write 19, write 20, write 21, write 22, write 23, write 24]
      - &reader [read, read, read, read]
  - name: hazard, 2 readers
    subject: register/hazard
    program: &two [*writer, *reader, *reader]
  - name: hazard, 4 readers
    subject: register/hazard
    program: &four [*writer, *reader, *reader, *reader, *reader]
  - name: hazard, 8 readers
    subject: register/hazard
    program: &eight [*writer, *reader, *reader, *reader, *reader, *reader, *reader, *reader, *reader]

  # The bound grows with the threads, so from four readers on it hides that all 24 versions are pinned.
  - {name: "epoch, 1 reader", subject: register/epoch, program: *one, expect: leak}
  - {name: "epoch, 2 readers", subject: register/epoch, program: *two, expect: leak}
  - {name: "epoch, 4 readers", subject: register/epoch, program: *four}
  - {name: "epoch, 8 readers", subject: register/epoch, program: *eight}
