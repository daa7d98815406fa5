package step

import (
	"github.com/cespare/xxhash/v2"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/special"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
)

// drawSuppressed gives an event a count from its range, as likely as its model makes it.
// The draw follows from the process and the event's time, or else its place, so it is the same on any replica.
func (p *Process) drawSuppressed(e *event.Event, point *baseline.Point, inOrder bool) {
	place := p.N
	if inOrder {
		place = e.Time
	}
	random := special.Scramble(xxhash.Sum64String(p.ID) + special.Scramble(uint64(place)))
	probability := func(int64) float64 { return 1 }
	if point.Charted {
		probability = point.Model.Prob
	}
	hidden := e.Range
	if point.Model.Family == chart.Binomial && point.Model.Trials < int64(hidden.To) {
		hidden.To = uint16(point.Model.Trials)
	}
	e.Action, e.Count = event.Observe, hidden.Draw(probability, float64(random>>11)*0x1p-53)
}
