about: The collector finalizes a file's wrapper after its last use, which can be in the middle of a write.
schedules: 2000
cases:
  - subject: finalizer/early
    expect: safety
  - subject: finalizer/keepalive
