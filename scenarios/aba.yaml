about: A stack that reuses its nodes mistakes a node that came back for one that never left. Four cures hold.
schedules: 1500
cases:
  - subject: stack/aba
    schedules: 100000
    expect: safety
  - subject: stack/tagged
  - subject: stack/llsc
  - subject: stack/hazard
  - subject: stack/epoch
