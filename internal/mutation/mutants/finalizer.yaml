- name: wrapper not kept alive
  file: algos/finalizer/finalizer.go
  old: 'heap.KeepAlive("keep-alive", f.file)'
  new: ''
  subjects: [finalizer/keepalive]
