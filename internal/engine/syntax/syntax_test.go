package syntax

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
)

const sample = `package p
func (s *S) f() {
	reply := make(chan int)
	s.asks <- <-s.feed
	s.rows[i].mu.Lock()
	atomic.AddInt32(&s.n, 1)
	select {
	case v := <-reply:
	case s.out <- 1:
	default: <-s.late
	}
	go s.serve(1)
	go func() {}()
	close(reply)
	s.items[i], n = 1, len(s.other)
	delete(s.keys, atomic.LoadInt32((*int32)(&s.n)))
}`

func TestNames(t *testing.T) {
	f := Parse(sample)
	assert.Equal(t, "reply", f.MadeAs(3))
	assert.Equal(t, "s.asks", f.Operand(4, Use{Send: true}))
	assert.Equal(t, "s.feed", f.Operand(4, Use{Receive: true}))
	assert.Equal(t, "s.rows[i].mu", f.Operand(5, Use{Calls: []string{"Lock"}}))
	assert.Empty(t, f.Operand(5, Use{Calls: []string{"Unlock"}}))
	assert.Equal(t, "s.n", f.Operand(6, Use{Calls: []string{"Add"}}))
	assert.Equal(t, []string{"reply", "s.out"}, f.Cases(7))
	assert.Equal(t, "s.serve", f.Started(12))
	assert.Empty(t, f.Started(13))
	assert.Equal(t, "reply", f.Operand(14, Use{Calls: []string{"close"}}))
	assert.Equal(t, []Variable{{"s.items", "items"}, {"n", "n"}}, f.Written(15))
	assert.Equal(t, []Variable{{"s.keys", "keys"}}, f.Written(16))
	assert.Empty(t, f.Written(3), "a declaration shares nothing yet")
	assert.Equal(t, []Variable{{"s.rows[i].mu", "mu"}}, f.Receivers(5))
	assert.Equal(t, "s.other", f.Mention(15, "other"))
	assert.Empty(t, f.Mention(15, "keys"))
	assert.Equal(t, "s.n", f.Operand(16, Use{Calls: []string{"Load"}}))
	assert.Equal(t, "s.serve", f.Callee(12))
	assert.Empty(t, f.Callee(14))
	assert.Equal(t, "S.f", f.Function(13))
	assert.Len(t, maps.Collect(f.Excerpt(1)), 1+around)
	assert.Empty(t, maps.Collect(Read("no such file").Excerpt(1)))
}

func TestLiteralsAndWrappers(t *testing.T) {
	f := Parse(`package p
func (m *M) Lock() { m.mu.Lock() }
func (m *M) Get() int { return int(m.n.Load()) }
func (m *M) Add() { m.n.Store(m.n.Load() + 1) }
func run() {
	start(func() {}, func() {
		go func() {
			work()
		}()
		if late() {
			rest()
		}
	})
}
func (m M) Len() int`)
	assert.Equal(t, 10, f.Guard(11))
	assert.Zero(t, f.Guard(8))
	assert.True(t, f.ByValue("Len"))
	assert.False(t, f.ByValue("Get"))
	for line, want := range map[int]bool{2: true, 3: true, 4: false, 8: false} {
		assert.Equal(t, want, f.Wraps(line), line)
	}
	for line, want := range map[int]string{2: "", 8: ".func2.1", 10: ".func2"} {
		assert.Equal(t, want, f.Literal(line), line)
	}
}

func FuzzNamesAreOneLine(f *testing.F) {
	f.Add(sample, 7)
	f.Add("package p\n//line x.go:90\nvar c = <-a(\n)", 3)
	f.Fuzz(func(t *testing.T, text string, line int) {
		file := Parse(text)
		for _, name := range append(file.Cases(line), file.Operand(line, Use{true, true, []string{""}}), file.MadeAs(line), file.Started(line), file.Line(line),
			file.Callee(line), file.Function(line), file.Mention(line, "n")) {
			assert.NotContains(t, name, "\n")
		}
	})
}
