- name: coarse unlocks before it acts
  file: algos/set/coarse.go
  old: 'result := action(walk(s.head, key))'
  new: 'w := walk(s.head, key); s.mu.Unlock("early"); result := action(w); s.mu.Lock("late")'
  subjects: [set/coarse]
- name: fine lets go before it takes the next lock
  file: algos/set/fine.go
  old: 'curr.mu.Lock("lock-next")'
  new: 'pred.mu.Unlock("early"); pred.mu.Lock("late"); curr.mu.Lock("lock-next")'
  subjects: [set/fine]
- name: a window is locked from the back
  file: algos/set/locked.go
  old: 'w.pred.mu.Lock("lock-pred")'
  new: 'if w.found() { defer w.pred.mu.Lock("lock-pred") } else { w.pred.mu.Lock("lock-pred") }'
  subjects: [set/optimistic, set/lazy]
- name: optimistic does not walk again
  file: algos/set/optimistic.go
  old: 'node := s.head; node != w.pred;'
  new: 'node := w.pred; node != w.pred;'
  subjects: [set/optimistic]
- name: optimistic does not recheck the link
  file: algos/set/optimistic.go
  old: 'w.pred.next.Load("validate-link") == w.curr'
  new: 'true'
  subjects: [set/optimistic]
- name: lazy does not recheck the mark
  file: algos/set/lazy.go
  old: '!w.pred.marked.Load("validate-mark") && '
  new: ''
  subjects: [set/lazy]
- name: lazy does not recheck the link
  file: algos/set/lazy.go
  old: ' && w.pred.next.Load("validate-link") == w.curr'
  new: ''
  subjects: [set/lazy]
- name: lazy does not mark
  file: algos/set/lazy.go
  old: 'Store("mark", true)'
  new: 'Store("mark", false)'
  subjects: [set/lazy]
- name: harris-michael links by a store
  file: algos/set/harrismichael.go
  store: link
  subjects: [set/harris-michael]
- name: harris-michael marks by a store
  file: algos/set/harrismichael.go
  store: mark
  subjects: [set/harris-michael]
- name: harris-michael unlinks by a store
  file: algos/set/harrismichael.go
  store: unlink
  subjects: [set/harris-michael]
- name: harris-michael snips by a store
  file: algos/set/harrismichael.go
  store: snip
  subjects: [set/harris-michael]
- name: harris-michael waits for the remover to unlink
  file: algos/set/harrismichael.go
  old: '!link.CompareAndSwap("snip", curr, false, succ, false)'
  new: 'true'
  subjects: [set/harris-michael]
- name: harris-michael's contains ignores the mark
  file: algos/set/harrismichael.go
  old: 'curr.key == key && !marked'
  new: 'curr.key == key && (marked || !marked)'
  subjects: [set/harris-michael]
- name: the hazard list publishes nothing
  file: algos/internal/hazardlist/hazardlist.go
  old: '"publish", slot, c.curr'
  new: '"publish", slot, nil'
  subjects: [set/hazard, map/hazard]
- name: the hazard list does not validate the pointer
  file: algos/internal/hazardlist/hazardlist.go
  old: 'now != c.curr || marked'
  new: 'now == nil || marked'
  subjects: [set/hazard, map/hazard]
- name: the hazard list does not validate the mark
  file: algos/internal/hazardlist/hazardlist.go
  old: 'now, marked := c.link.Load("validate"); now != c.curr || marked'
  new: 'now, _ := c.link.Load("validate"); now != c.curr'
  subjects: [set/hazard, map/hazard]
- name: the hazard list protects one node only
  file: algos/internal/hazardlist/hazardlist.go
  old: '1-slot'
  new: '0'
  subjects: [set/hazard, map/hazard]
- name: the hazard list does not retire what it snips
  file: algos/internal/hazardlist/hazardlist.go
  within: walk
  old: 'c.me.Retire(c.curr)'
  new: ''
  subjects: [set/hazard, map/hazard]
- name: the hazard list retires a node that it failed to unlink
  file: algos/internal/hazardlist/hazardlist.go
  old: '"unlink", c.curr, false, heir, false)'
  new: '"unlink", c.curr, false, heir, false) || true'
  subjects: [set/hazard, map/hazard]
- name: the map reads a value after releasing its node
  file: algos/internal/hazardlist/hazardlist.go
  old: 'value = c.curr.value.Read("read-value")'
  new: 'c.me.Release(); value = c.curr.value.Read("read-value")'
  subjects: [map/hazard]
- name: the map overwrites by deleting and adding
  file: algos/internal/hazardlist/hazardlist.go
  old: 'stored = c.remove(node)'
  new: 'c.remove(c.succ)'
  subjects: [map/hazard]
