package memory

import (
	"cmp"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/chaos/chaos/internal/engine/sched"
	"github.com/chaos/chaos/internal/result"
)

// Limits on a picture.
const (
	maxNodes  = 48
	maxLinks  = 24
	maxFields = 12
	// maxVariables limits the variables that are looked at for one picture.
	maxVariables = 4096
	// maxNesting limits the parts, slices and maps between a box and a variable.
	maxNesting = 8
	// maxEditWork limits the links that are compared for all edits together.
	maxEditWork = 1 << 18
)

// Edit runs an adversary's edit, and notes the links that it changed.
func (a *Atlas) Edit(edit func()) {
	before := a.links()
	edit()
	for at, to := range a.links() {
		if old, existed := before[at]; existed && old != to {
			a.edited[at] = to
			if o := a.index.find(old); o != nil {
				o.severed = true
			}
		}
	}
}

// links maps the place of every known pointer to its target.
func (a *Atlas) links() map[unsafe.Pointer]unsafe.Pointer {
	links := map[unsafe.Pointer]unsafe.Pointer{}
	for _, o := range a.objects {
		if a.editBudget--; a.editBudget < 0 {
			break
		}
		a.look(func() {
			a.contents(o, func(l leaf) {
				if isPointer(l.value) && l.at != nil {
					a.follow(o, l)
					links[l.at] = l.value.UnsafePointer()
					a.editBudget--
				}
			})
		})
	}
	return links
}

func isPointer(v reflect.Value) bool {
	return v.Kind() == reflect.Pointer || v.Kind() == reflect.UnsafePointer
}

// Draw returns the structure as it is now. The nodes nearest to the subject come
// first. If there is room, those follow that it does not reach, but that hold an
// address in use, belong to the managed heap, or were cut off by an edit.
func (a *Atlas) Draw(inUse ...unsafe.Pointer) result.Picture {
	d := drawing{Atlas: a, seen: map[*object]bool{}, budget: maxVariables}
	var subject result.Node
	if a.root.IsValid() {
		a.look(func() { whole(a.root).split(d.into(&subject, &object{fixed: true}, 0)) })
	}
	d.drawQueued()
	for _, addr := range inUse {
		if o := a.index.find(addr); o != nil && o.node {
			d.enqueue(o)
		}
	}
	for _, o := range slices.Backward(a.objects[max(len(a.objects)-2*maxNodes, 0):]) {
		if o.node && (o.severed || a.heap.Find(o.base) != nil) {
			d.enqueue(o)
		}
	}
	d.drawQueued()
	slices.SortFunc(d.nodes, func(x, y result.Node) int {
		return cmp.Or(cmp.Compare(x.Name[0], y.Name[0]), len(x.Name)-len(y.Name), strings.Compare(x.Name, y.Name))
	})
	return result.Picture{Roots: subject.Links, Fields: subject.Fields, Nodes: d.nodes, More: len(d.queue) > 0}
}

type drawing struct {
	*Atlas
	nodes  []result.Node
	queue  []*object
	seen   map[*object]bool
	budget int
}

func (d *drawing) enqueue(o *object) {
	if !d.seen[o] {
		d.seen[o] = true
		d.queue = append(d.queue, o)
	}
}

func (d *drawing) drawQueued() {
	for len(d.queue) > 0 && len(d.nodes) < maxNodes {
		o := d.queue[0]
		d.queue = d.queue[1:]
		node := result.Node{Name: o.name, State: d.state(o)}
		if o.value.IsValid() {
			node.Type = typeName(o.value.Type())
			d.look(func() { d.contents(o, d.into(&node, o, 0)) })
		}
		d.nodes = append(d.nodes, node)
	}
}

func (d *drawing) state(o *object) string {
	switch n := d.heap.Find(o.base); {
	case n == nil || n.State == sched.Allocated:
		return ""
	case n.State == sched.Retired:
		return result.Retired
	}
	return result.Freed
}

// into returns a function that draws the variables of owner into its box.
func (d *drawing) into(box *result.Node, owner *object, depth int) func(leaf) {
	return func(l leaf) {
		if d.budget--; d.budget < 0 || depth > maxNesting {
			return
		}
		d.follow(owner, l)
		switch kind := l.value.Kind(); {
		case isPointer(l.value):
			d.pointer(box, l, d.into(box, owner, depth+1))
		case kind == reflect.Struct:
			addField(box, l, holderOf(l.value))
		case kind == reflect.Slice && scalar(l.value.Type().Elem()):
			addField(box, l, d.formatElements(l.value, 1))
		case kind == reflect.Slice || kind == reflect.Map:
			d.members(l, d.into(box, owner, depth+1))
		case kind == reflect.Array || scalar(l.value.Type()):
			addField(box, l, d.format(l.value, 1))
		}
	}
}

func addField(box *result.Node, l leaf, text string) {
	if text != "" && len(box.Fields) < maxFields && (!l.indexed || !l.value.IsZero()) {
		box.Fields = append(box.Fields, cmp.Or(l.path, "value")+"="+text)
	}
}

// pointer draws a link, or the variables of the part that l points to.
func (d *drawing) pointer(box *result.Node, l leaf, draw func(leaf)) {
	to := l.value.UnsafePointer()
	target := d.named(d.index.find(to))
	isLink := l.shared || l.value.Kind() == reflect.UnsafePointer || shapeOf(l.value.Type().Elem()).linked
	switch {
	case target != nil && target.node:
		if d.link(box, l, target.name) {
			d.enqueue(target)
		}
	case target != nil && target.base == to && target.value.CanAddr() && !d.seen[target]:
		d.seen[target] = true
		part := whole(target.value)
		part.path, part.indexed = target.name, l.indexed
		part.split(draw)
	case to != nil && isLink:
		d.link(box, l, d.format(l.value, 0))
	case isLink && (!l.indexed || l.stamp.IsValid() && !l.stamp.IsZero()):
		d.link(box, l, "")
	}
}

func (d *drawing) link(box *result.Node, l leaf, to string) bool {
	if len(box.Links) == maxLinks {
		return false
	}
	written, edited := d.edited[l.at]
	link := result.Link{Name: cmp.Or(l.path, "value"), To: to, Edited: edited && written == l.value.UnsafePointer()}
	if l.stamp.Kind() == reflect.Bool {
		link.Marked = l.stamp.Bool()
	} else if l.stamp.IsValid() {
		link.Tag = d.format(l.stamp, 1)
	}
	box.Links = append(box.Links, link)
	return true
}

// holderOf names the thread that holds v, if v is a lock that knows.
func holderOf(v reflect.Value) string {
	if !declaredIn(v.Type(), module+"faults", module+"internal/guest/shim") {
		return ""
	}
	for f := range v.Type().Fields() {
		gate, ok := reflect.NewAt(f.Type, unsafe.Add(address(v), f.Offset)).Interface().(sched.Holder)
		if ok && gate.Holder() != nil {
			return ThreadName(gate.Holder())
		}
	}
	return ""
}

// ThreadName returns the name of a thread in traces.
func ThreadName(t *sched.Thread) string { return cmp.Or(t.Name, "T"+strconv.Itoa(t.ID)) }
