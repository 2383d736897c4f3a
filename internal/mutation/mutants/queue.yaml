- name: link by a store
  file: algos/queue/michaelscott.go
  store: link
  subjects: [queue/michael-scott]
- name: advance the head by a store
  file: algos/queue/michaelscott.go
  store: advance-head
  subjects: [queue/michael-scott]
- name: enqueue does not help
  file: algos/queue/michaelscott.go
  old: 'helpTail(tail, last, next)'
  new: ''
  subjects: [queue/michael-scott]
- name: dequeue does not help
  file: algos/queue/michaelscott.go
  old: 'helpTail(tail, last, first)'
  new: ''
  subjects: [queue/michael-scott]
- name: a lagging tail is taken for an empty queue
  file: algos/queue/michaelscott.go
  old: 'if first == nil {'
  new: 'if dummy == last {'
  subjects: [queue/michael-scott]
  equivalent: An enqueue then takes effect when the tail reaches its node, which is still before it returns.
- name: tail not rechecked
  file: algos/queue/michaelscott.go
  old: 'if last != tail.Load("recheck-tail") {'
  new: 'if false {'
  subjects: [queue/michael-scott]
  equivalent: Nodes are never reused, so a stale tail has a link that is not nil, and both CASes fail as the recheck would.
- name: hazard, first node not published
  file: algos/queue/hazard.go
  old: 'hazards.Publish("publish-first", firstSlot, first)'
  new: ''
  subjects: [queue/hazard]
- name: hazard, head not rechecked
  file: algos/queue/hazard.go
  old: 'if dummy != q.head.Load("recheck-head") {'
  new: 'if false {'
  subjects: [queue/hazard]
- name: hazard, tail not protected
  file: algos/queue/hazard.go
  old: 'last := hazards.Protect(endSlot, &q.tail)'
  new: 'last, _ := q.tail.Load("load"), hazards'
  subjects: [queue/hazard]
- name: hazard, a reused node keeps its link
  file: algos/queue/hazard.go
  old: 'added.next.Store("clear-next", nil)'
  new: ''
  subjects: [queue/hazard]
- name: hazard, dummy never retired
  file: algos/queue/hazard.go
  old: 'me.Retire(dummy)'
  new: ''
  subjects: [queue/hazard]
- name: synchronous, hand-over by a store
  file: algos/queue/synchronous.go
  store: hand-over
  subjects: [queue/synchronous]
- name: synchronous, a served waiter is served again
  file: algos/queue/synchronous.go
  old: 'served = unserved && '
  new: 'served = (unserved || !first.puts) && '
  subjects: [queue/synchronous]
- name: synchronous, only the server removes a waiter
  file: algos/queue/synchronous.go
  old: 'if q.head.CompareAndSwap("advance-head", dummy, first) && !served {'
  new: 'if served && q.head.CompareAndSwap("advance-head", dummy, first) {'
  subjects: [queue/synchronous]
