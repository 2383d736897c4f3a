- name: CAS made a store
  file: algos/counter/counter.go
  store: cas
  subjects: [counter/cas]
- name: read without the lock
  file: algos/counter/counter.go
  within: Locked.Read
  old: 'defer c.lock.Unlock("unlock")'
  new: 'c.lock.Unlock("unlock")'
  subjects: [counter/locked]
- name: add made a load and a store
  file: algos/counter/counter.go
  old: 'return c.count.Add("add", 1) - 1'
  new: 'n := c.count.Load("load"); c.count.Store("add", n+1); return n'
  subjects: [counter/fetch-add]
- name: failed store-conditional ignored
  file: algos/counter/counter.go
  old: 'reservation, before+1) {'
  new: 'reservation, before+1) || true {'
  subjects: [counter/llsc]
