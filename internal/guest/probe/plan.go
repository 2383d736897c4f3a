// Package probe settles what a type's methods mean by calling them on one thread.
//
// Names and signatures leave several readings open: Add may return whether the
// key was new or whether it was there, and Pop may take either end. The probe
// keeps the reading under which seeded scripts of calls agree with a model. If
// only a reading that the names speak against does, it takes that and says so. If
// none does, the type has a sequential bug, and the script shows it.
//
// It also learns which of all the methods can be called with made-up arguments,
// and whether some are those of a lock or its kin.
package probe

import (
	"strconv"
	"strings"

	"github.com/chaos/chaos/internal/engine/config"
	"github.com/chaos/chaos/oracle"
	"github.com/chaos/chaos/subject"
)

// SizeOption is the option through which a harness gets its constructor's argument.
const SizeOption = "capacity"

// Plan is what names and signatures say about a type.
type Plan struct {
	// Shapes holds the sorts of structure that the type may be, likeliest first.
	Shapes []Shape
	// Pinned says that the user named the model, so that disagreement is a bug.
	Pinned bool
	// Strict says that flags describe the type, so that a reading which does not work is an error.
	Strict bool
	// Evicts says that the type is named as a cache, which may lose keys on purpose.
	Evicts bool
	Roles  Roles
	Whole  WholePlan
}

// Shape is the type seen as one sort of structure.
type Shape struct {
	// Models are those that the names allow, and Doubtful those that they speak against.
	Models, Doubtful []string
	// Unlikely says that the type's name speaks against the whole shape.
	Unlikely bool
	// Methods starts with one that writes and one that shows what was written.
	// A counter may have one method that does both.
	Methods []Method
	// Sizes are the arguments to try the constructor with, if it takes a size.
	Sizes []int
	// Constructor is its call as the user would write it, with SizeMark for the size.
	Constructor string
	// ZeroValue says that no constructor was found or given.
	ZeroValue bool
	// Started says that the constructor also starts the object.
	Started bool
	// Largest is the largest number that an element can carry.
	Largest int
}

// SizeMark stands for the size in Shape.Constructor.
const SizeMark = "\x00"

// Call returns a constructor's call with a size.
func Call(constructor string, size int) string {
	return strings.ReplaceAll(constructor, SizeMark, strconv.Itoa(size))
}

// Method is one method and all that it may mean.
type Method struct {
	Name string
	// Readings has the strictest first.
	Readings []Reading
	// Guessed says that the name promises nothing, so that disagreement proves nothing.
	Guessed bool
	// Prompt says that the name promises not to wait.
	Prompt bool
	// Flagged says that the method returns a bool or an error.
	Flagged bool
}

// Reading says which operation of a model a method is, and how to read its results.
type Reading struct {
	As    string
	Flag  Flag
	Value Value
	// Last marks a method that is documented as inexact, which only reads the object back.
	Last bool
	// Doubtful marks a reading that is too unusual to adopt without saying so.
	Doubtful bool
}

// Flag says how a call reports success.
type Flag int

// The ways to report success.
const (
	NoFlag Flag = iota
	// Plain is true, or a nil error.
	Plain
	Negated
	// Sentinel is any value but nil, zero or a negative number.
	Sentinel
)

// Value says when a call's value counts.
type Value int

// The times that a value counts.
const (
	NoValue Value = iota
	Always
	OnSuccess
)

// apply turns all that a method returned into what the model's operation returns.
func (r Reading) apply(raw oracle.Result) oracle.Result {
	ok := raw.Failed() == (r.Flag == Negated)
	if r.Flag == Sentinel {
		ok = raw.Value() > 0
	}
	switch {
	case r.Flag == NoFlag && r.Value == NoValue:
		return oracle.Void()
	case r.Flag == NoFlag:
		return oracle.Value(raw.Value())
	case r.Value == NoValue || r.Value == OnSuccess && !ok:
		return oracle.OK(ok)
	}
	return oracle.Pair(raw.Value(), ok)
}

// Finding is what the probe settled.
type Finding struct {
	// Whole is about all the methods. The rest is about the model, if one fits.
	Whole *Whole
	// Readings says which of two readings was taken, and names the flag for the other.
	Readings []string
	// Unmodelled says why a model that was a mere guess was not taken.
	Unmodelled string

	// Shape indexes Plan.Shapes.
	Shape int
	Model string
	// Size is the constructor's argument, and Capacity the most items that the
	// structure then holds, or 0 for no limit.
	Size, Capacity int
	Ops            []Op
	Roles          []subject.Role
	// LeftOut gives the reason for each method that proved unusable, by name.
	LeftOut map[string]string
	// Overflow says how the structure fails at a size that is not checked, if it does.
	Overflow string
	// Script is a list of calls that one thread cannot make correctly, if there is one.
	Script []config.Call
}

// Op is a method and its one reading.
type Op struct {
	Name string
	Reading
}
