- name: a record is claimed without a CAS
  file: algos/internal/roster/roster.go
  old: 'r.active.CompareAndSwap("claim-record", false, true):'
  new: '!r.active.Load("check-record"): r.active.Store("claim-record", true)'
  subjects: [register/hazard]
- name: a record is added by a store
  file: algos/internal/roster/roster.go
  store: add-record
  subjects: [register/hazard]
- name: a record is wiped after its release
  file: algos/internal/roster/roster.go
  old: 'wipe(&h.held[last].State)'
  new: 'defer wipe(&h.held[last].State)'
  subjects: [register/hazard]
- name: a scan reads only the first record
  file: algos/internal/roster/roster.go
  old: 'r = r.next.Load(label)'
  new: 'r = nil'
  subjects: [register/hazard]
- name: the hazard is not published
  file: algos/hazard/hazard.go
  old: 'r.Publish("publish", slot, node)'
  new: ''
  subjects: [register/hazard]
- name: the hazard is not validated
  file: algos/hazard/hazard.go
  old: 'if source.Load("validate") == node {'
  new: '{'
  subjects: [register/hazard]
- name: the hazard is published after its validation
  file: algos/hazard/hazard.go
  old: 'r.Publish("publish", slot, node)'
  new: 'defer r.Publish("publish", slot, node)'
  subjects: [register/hazard]
- name: release leaves the hazard
  file: algos/hazard/hazard.go
  old: 'r.Publish("clear-hazard", slot, nil)'
  new: '_ = slot'
  subjects: [register/hazard]
- name: a scan reads only the first slot
  file: algos/hazard/hazard.go
  old: 'for slot := range record.State.hazards {'
  new: 'for slot := range 1 {'
  subjects: [queue/hazard, set/hazard]
- name: retire never scans
  file: algos/hazard/hazard.go
  within: Retire
  old: 't.Scan()'
  new: ''
  subjects: [register/hazard]
- name: a freed node stays on the retire list
  file: algos/hazard/hazard.go
  old: 't.retired = slices.Delete(t.retired, i, i+1)'
  new: '_ = i'
  subjects: [register/hazard]
- name: freed nodes leave the retire list only after the scan
  file: algos/hazard/hazard.go
  old: 't.retired = slices.Delete(t.retired, i, i+1)'
  new: 'defer func() { t.retired = slices.DeleteFunc(t.retired, func(n *T) bool { return n == node }); _ = i }()'
  subjects: [register/hazard-adopting]
- name: adoption leaves the records
  file: algos/hazard/hazard.go
  old: 'dead.records.ReleaseAll((*Record[T]).wipe)'
  new: ''
  subjects: [register/hazard-adopting]
- name: adoption drops the retire list
  file: algos/hazard/hazard.go
  old: 'append(t.retired, dead.retired...), nil'
  new: 't.retired, nil'
  subjects: [register/hazard-adopting]
- name: the register installs by a load and a store
  file: algos/register/hazard.go
  old: 'old := r.current.Swap("install", newVersion(&r.domain.Heap, value))'
  new: 'old := r.current.Load("load"); r.current.Store("install", newVersion(&r.domain.Heap, value))'
  subjects: [register/hazard]
- name: the reader releases before it reads
  file: algos/register/hazard.go
  old: 'value := version.read()'
  new: 'me.Release(); value := version.read()'
  subjects: [register/hazard]
- name: the locked register reads after its unlock
  file: algos/register/locked.go
  within: Read
  old: 'defer r.lock.Unlock("unlock")'
  new: 'r.lock.Unlock("unlock")'
  subjects: [register/locked]
- name: one epoch of grace
  file: algos/epoch/epoch.go
  old: '.epoch+grace <= now'
  new: '.epoch+1 <= now'
  subjects: [register/epoch]
- name: the epoch advances past a lagging thread
  file: algos/epoch/epoch.go
  old: '"scan-announced") != now'
  new: '"scan-announced") < now-1'
  subjects: [register/epoch]
- name: the epoch advances by an add
  file: algos/epoch/epoch.go
  old: 'd.epoch.CompareAndSwap("advance", now, now+1)'
  new: 'd.epoch.Add("advance", 1)'
  subjects: [register/epoch, stack/epoch]
- name: idle records hold the epoch back
  file: algos/epoch/epoch.go
  old: 'r.Active("scan-active") && '
  new: ''
  subjects: [register/epoch]
- name: the epoch register installs by a store
  file: algos/register/epoch.go
  store: install
  subjects: [register/epoch]
