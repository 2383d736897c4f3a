about: Threads trade values through exchangers, with timeouts and with dead partners.
schedules: 2000
cases:
  - subject: exchanger/cas
  - name: exchanger/cas, dead partner
    subject: exchanger/cas
    faults:
      - {do: kill}
  - subject: exchanger/blind-timeout
    schedules: 100000
    expect: safety
  - subject: stack/elimination
  - name: stack/elimination, dead partner
    subject: stack/elimination
    options: {exchangers: 1}
    faults:
      - {do: kill, at: "*.poll"}
  - subject: stack/elimination-unpaired
    schedules: 100000
    expect: safety
