package state

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// A Logbook is what has been done to a process besides counting. Each list is oldest first.
type Logbook struct {
	Pauses  []Pause
	Entries []Entry
	// AwaitedSince is when it was added from the baselines file, without an event, or 0.
	AwaitedSince int64
}

// A Pause is a time in which a process is not watched. It is kept after its end,
// for counts that come late. Its times are in milliseconds since 1970.
type Pause struct {
	// From is 0 if unknown, as in a file, and Until while no end is set.
	From, Until int64
	// Holding says that it takes every count that arrives, whatever its time.
	Holding bool
	// First and Last are the times of the counts that it took so, or 0.
	First, Last int64
}

// An Entry is one command.
type Entry struct {
	Command  string
	Note, By string
	// Time is in milliseconds since 1970, or 0. N is the process's at that time.
	Time, N int64
	// Episodes are the IDs of those that it is about.
	Episodes []string
}

const logbookForm = 1

func (l *Logbook) append(b []byte) []byte {
	b = append(b, logbookForm)
	b = binary.AppendVarint(b, l.AwaitedSince)
	b = binary.AppendVarint(b, int64(len(l.Pauses)))
	for _, p := range l.Pauses {
		holding := int64(0)
		if p.Holding {
			holding = 1
		}
		for _, whole := range [...]int64{p.From, p.Until, holding, p.First, p.Last} {
			b = binary.AppendVarint(b, whole)
		}
	}
	b = binary.AppendVarint(b, int64(len(l.Entries)))
	for _, e := range l.Entries {
		for _, text := range [...]string{e.Command, e.Note, e.By} {
			b = wire.AppendText(b, text)
		}
		for _, whole := range [...]int64{e.Time, e.N, int64(len(e.Episodes))} {
			b = binary.AppendVarint(b, whole)
		}
		for _, id := range e.Episodes {
			b = wire.AppendText(b, id)
		}
	}
	return b
}

func readLogbook(r *wire.Reader) *Logbook {
	if form := r.Byte(); form != logbookForm {
		r.Refuse("logbook form", form)
	}
	l := &Logbook{AwaitedSince: r.Int()}
	for range r.Length() {
		l.Pauses = append(l.Pauses, Pause{From: r.Int(), Until: r.Int(), Holding: r.Int() == 1, First: r.Int(), Last: r.Int()})
	}
	for range r.Length() {
		e := Entry{Command: r.Text(), Note: r.Text(), By: r.Text(), Time: r.Int(), N: r.Int()}
		for range r.Length() {
			e.Episodes = append(e.Episodes, r.Text())
		}
		l.Entries = append(l.Entries, e)
	}
	return l
}
