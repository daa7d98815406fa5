// Package paused owns the page's list of the paused processes.
package paused

import (
	"cmp"
	"slices"
)

const mostListed = 20

// A List is how many processes are paused, and the first few. It follows from the records, and only the page reads it.
type List struct {
	Total int `json:"total"`
	// Endless counts those that wait for a resume. They are listed first, and the oldest of them first.
	Endless int       `json:"endless"`
	First   []Process `json:"first"`
}

// A Process has the times of its pause, in milliseconds since 1970.
type Process struct {
	Process string `json:"process"`
	Topic   string `json:"topic"`
	From    int64  `json:"from"`
	Until   int64  `json:"until"`
}

// Add counts a process, and lists it if it is among the first.
func (all *List) Add(p Process) {
	all.Total++
	if p.Until == 0 {
		all.Endless++
	}
	all.list(p)
}

// Merge adds another list's.
func (all *List) Merge(some List) {
	all.Total += some.Total
	all.Endless += some.Endless
	for _, p := range some.First {
		all.list(p)
	}
}

func (all *List) list(p Process) {
	place, _ := slices.BinarySearchFunc(all.First, p, func(a, b Process) int {
		return cmp.Or(cmp.Compare(a.Until, b.Until), cmp.Compare(a.From, b.From), cmp.Compare(a.Process, b.Process))
	})
	all.First = slices.Insert(all.First, place, p)
	all.First = all.First[:min(len(all.First), mostListed)]
}

// Equal reports whether two say the same.
func (all *List) Equal(other *List) bool {
	return other != nil && all.Total == other.Total && all.Endless == other.Endless && slices.Equal(all.First, other.First)
}
