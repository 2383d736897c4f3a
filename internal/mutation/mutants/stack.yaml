- name: treiber pushes by a store
  file: algos/stack/treiber.go
  within: tryPush
  store: swing-top
  subjects: [stack/treiber]
- name: treiber pops by a store
  file: algos/stack/treiber.go
  within: tryPop
  store: swing-top
  subjects: [stack/treiber]
- name: treiber gives up a contended pop
  file: algos/stack/treiber.go
  old: 'if n, done := s.tryPop(); done {'
  new: 'if n, done := s.tryPop(); !done { return (*node[V])(nil).content() } else {'
  subjects: [stack/treiber]
- name: the tag never changes
  file: algos/stack/tagged.go
  old: 'pops+1'
  new: 'pops'
  subjects: [stack/tagged]
- name: a push resets the tag
  file: algos/stack/tagged.go
  old: 'c, pops)'
  new: 'c, 0)'
  subjects: [stack/tagged]
- name: the reservation is renewed before the store
  file: algos/stack/llsc.go
  within: Pop
  old: 'if s.top.StoreConditional("swing-top", reservation, next) {'
  new: '_ = reservation; if now, renewed := s.top.LoadLinked("renew"); now == top && s.top.StoreConditional("swing-top", renewed, next) {'
  subjects: [stack/llsc]
- name: a cell is cleared after it is freed
  file: algos/stack/cell.go
  old: 'c.next.Store("clear-next", nil)'
  new: 'defer c.next.Store("clear-next", nil)'
  subjects: [stack/tagged, stack/llsc]
- name: a popped cell is never freed
  file: algos/stack/cell.go
  old: 'pool.Free("free", c)'
  new: ''
  subjects: [stack/tagged, stack/llsc]
- name: pop publishes no hazard
  file: algos/stack/hazard.go
  old: 'hazards.Protect(0, &s.top)'
  new: 's.top.Load("load")'
  subjects: [stack/hazard]
- name: pop frees in place of retiring
  file: algos/stack/hazard.go
  old: 'me.Retire(top)'
  new: 's.domain.Heap.Free("free", top)'
  subjects: [stack/hazard]
- name: pop retires before it reads the value
  file: algos/stack/hazard.go
  old: 'value = top.value.Read("read-value")'
  new: 'defer func() { value = top.value.Read("read-value") }()'
  subjects: [stack/hazard]
- name: pop exits its epoch early
  file: algos/stack/epoch.go
  old: 'me.Enter()'
  new: 'me.Enter(); me.Exit()'
  subjects: [stack/epoch]
- name: a push is eliminated by a push
  file: algos/stack/elimination.go
  old: 'met && theirs == nil'
  new: 'met || theirs != nil'
  subjects: [stack/elimination]
- name: a timeout counts as an elimination
  file: algos/stack/elimination.go
  old: 'met && theirs == nil'
  new: '!met || theirs == nil'
  subjects: [stack/elimination]
- name: a pop is eliminated by a pop
  file: algos/stack/elimination.go
  old: 'theirs, _ := s.arena.visit(nil); theirs != nil'
  new: 'theirs, met := s.arena.visit(nil); met'
  subjects: [stack/elimination]
