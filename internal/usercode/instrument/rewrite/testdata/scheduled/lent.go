package main

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"expvar"
	"fmt"
	"maps"
	"math/big"
	"net/url"
	"reflect"
	"slices"
	"sort"
	"strconv"
)

// profile is what the standard library reads and writes for its callers.
type profile struct {
	Hits   int
	ByName map[string][]int
	Next   *profile
	Left   int `json:"-"`
	hidden int
	scores []int
	text   [8]byte
	total  big.Int
	query  url.Values
	log    bytes.Buffer
}

func newProfile() *profile {
	return &profile{ByName: map[string][]int{"a": {0}}, Next: new(profile), scores: []int{2, 2, 1}, query: url.Values{}}
}

func init() {
	hit, score := func(p *profile) { p.Hits++ }, func(p *profile) { p.scores[2]++ }
	marshal, format := func(p *profile) { json.Marshal(p) }, func(p *profile) { sink(fmt.Sprint(p)) }
	unmarshal := func(p *profile) { json.Unmarshal([]byte(`{"Hits":7}`), p) }
	sorting := func(p *profile) { sort.Sort(sort.IntSlice(p.scores)) }
	for _, c := range []struct {
		name          string
		first, second func(*profile)
	}{
		{"a field that is marshalled", marshal, hit},
		{"a marshalled field behind a pointer", marshal, func(p *profile) { p.Next.Hits++ }},
		{"a marshalled slice in a map", marshal, func(p *profile) { p.ByName["a"][0]++ }},
		{"a field that is formatted", format, func(p *profile) { p.hidden++ }},
		{"a field that is unmarshalled", unmarshal, func(p *profile) { sink(p.Hits) }},
		{"a field that reflection sets", func(p *profile) { reflect.ValueOf(p).Elem().Field(0).SetInt(7) }, hit},
		{"spare capacity", func(p *profile) { strconv.AppendInt(p.text[:0], 7, 10) }, func(p *profile) { sink(p.text[0]) }},
		{"a big number", func(p *profile) { p.total.SetInt64(7) }, func(p *profile) { p.total.Sign() }},
		{"a map with methods", func(p *profile) { p.query.Set("k", "v") }, func(p *profile) { p.query.Get("k") }},
		{"an encoder's buffer", func(p *profile) { json.NewEncoder(&p.log).Encode(7) }, func(p *profile) { p.log.Len() }},
		{"sort.Sort", sorting, sorting},
		{"slices.Compact", func(p *profile) { _ = slices.Compact(p.scores) }, score},
		{"maps.Equal", func(p *profile) { maps.EqualFunc(p.query, p.query, slices.Equal) }, func(p *profile) { clear(p.query) }},
	} {
		expectConflict(c.name, newProfile, c.first, c.second)
	}
	expect("what the library leaves alone", "ok", func() any {
		p := newProfile()
		return together(func() { unmarshal(p); marshal(p) }, func() { p.Left++; p.hidden++; score(p) })
	})
	expect("a pointer that is formatted as an address", "ok", func() any {
		p := newProfile()
		return together(func() { format(p) }, func() { p.Next.Hits++ })
	})
	expect("two readers of a big number", "ok", func() any {
		n := big.NewInt(7)
		return twice(func() { new(big.Int).Add(n, n) })
	})

	expect("one gob encoder", "ok", func() any {
		encoder := gob.NewEncoder(new(meter))
		return twice(func() { encoder.Encode(7) })
	})
	expect("two gob encoders", "race", func() any {
		w := new(meter)
		return twice(func() { gob.NewEncoder(w).Encode(7) })
	})
	expect("publishing through expvar", "ok", func() any {
		m := new(expvar.Map)
		return together(func() { w := new(meter); w.bytes++; m.Set("k", w) }, func() {
			if w, ok := m.Get("k").(*meter); ok {
				w.bytes++
			}
		})
	})
}

// meter is a writer that takes a step, and no lock.
type meter struct{ bytes int }

func (w *meter) Write(p []byte) (int, error) { stepping(); w.bytes += len(p); return len(p), nil }
func (w *meter) String() string              { return "0" }
