- name: teleport never jumps
  file: algos/cycle/teleport.go
  old: 'if iteration == jump {'
  new: 'if iteration < 0 {'
  subjects: [cycle/teleport]
- name: the interval never grows
  file: algos/cycle/cycle.go
  old: 'return (iteration*percent + 99) / 100'
  new: 'return iteration + j.first()'
  subjects: [cycle/teleport, cycle/brent]
- name: brent jumps only once
  file: algos/cycle/brent.go
  old: 'd.tortoise, jump = d.hare, d.Jumps.after(jump)'
  new: 'd.tortoise = d.hare'
  subjects: [cycle/brent]
- name: brent names the head as its witness
  file: algos/cycle/brent.go
  old: 'return d.hare, false'
  new: 'return head, false'
  subjects: [cycle/brent]
- name: a tortoise at the end is not restarted
  file: algos/cycle/cycle.go
  old: 'p.tortoise = behindHare'
  new: ''
  subjects: [cycle/teleport]
- name: snapshot maps while it copies
  file: algos/cycle/snapshot.go
  old: 'nodes, copied[node] = append(nodes, node), true'
  new: 'visit(node); copied[node] = true'
  subjects: [cycle/snapshot]
