package calendar

import (
	"github.com/steinwatch/steinwatch/internal/leaf/prefetch"
)

// Depths is how many pointers deep a learner goes.
const Depths = 3

// Prefetch asks for the memory that an event will soon need. Each depth follows
// the pointers in what the one before has brought. The first is 0.
func (l *Learner) Prefetch(depth int) {
	switch {
	case depth == 0:
		prefetch.Value(l)
	case depth == 1:
		prefetch.Slice(l.curve.sums)
		prefetch.Value(l.week)
	case l.week != nil:
		prefetch.Value(l.week.cellAt(l.clock.next().ofWeek()))
	}
}
