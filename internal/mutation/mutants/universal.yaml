- name: consensus by a store
  file: algos/consensus/consensus.go
  store: propose
  subjects: [consensus/cas]
- name: a loser keeps its own proposal
  file: algos/consensus/consensus.go
  old: 'return c.winner.Load("learn")'
  new: 'return proposal'
  subjects: [universal/lock-free]
- name: only the winner records the decision
  file: algos/universal/log.go
  old: 'last.entry.next.Store("link", winner)'
  new: 'if winner == proposal { last.entry.next.Store("link", winner) }'
  subjects: [universal/lock-free]
- name: helping removed
  file: algos/universal/waitfree.go
  old: 'return other'
  new: 'return own'
  subjects: [universal/wait-free]
- name: an entry in the log is helped again
  file: algos/universal/waitfree.go
  old: ' && other.position.Load("check-announced") == 0'
  new: ''
  subjects: [universal/wait-free]
