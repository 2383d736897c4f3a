- name: offer by a store
  file: algos/exchanger/exchanger.go
  store: offer
  subjects: [exchanger/cas]
- name: accept by a store
  file: algos/exchanger/exchanger.go
  store: accept
  subjects: [exchanger/cas]
- name: withdraw by a store
  file: algos/exchanger/exchanger.go
  store: withdraw
  subjects: [exchanger/cas]
- name: a late partner is ignored
  file: algos/exchanger/exchanger.go
  within: withdraw
  old: 'return e.finish(theirs)'
  new: 'e.finish(theirs); return nil, false'
  subjects: [exchanger/cas]
- name: the waiter never times out
  file: algos/exchanger/exchanger.go
  old: 'for range patience {'
  new: 'for {'
  subjects: [exchanger/cas]
- name: a busy slot costs no patience
  file: algos/exchanger/exchanger.go
  old: 'faults.Count("slot found busy")'
  new: 'patience++'
  subjects: [exchanger/cas]
- name: a late partner leaves the slot busy
  file: algos/exchanger/exchanger.go
  within: withdraw
  old: 'return e.finish(theirs)'
  new: 'return theirs, true'
  subjects: [exchanger/cas]
