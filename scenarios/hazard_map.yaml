about: Threads die or stall anywhere in a hash map that reuses its nodes. The others go on, and garbage stays bounded.
subject: map/hazard
schedules: 1000
cases:
  - name: no fault
    garbage: none
  - name: kill
    garbage: bounded
    faults:
      - {do: kill}
  - name: stall
    garbage: none
    faults:
      - {do: stall}
  - name: one bucket, freed at once
    options: {buckets: 1, threshold: 1}
    garbage: bounded
    faults:
      - {do: stall}
      - {do: kill}
