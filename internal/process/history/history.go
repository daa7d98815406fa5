// Package history owns the recent points and episodes that a process keeps for its page.
// No alarm depends on them.
package history

import (
	"math"
	"slices"
)

// MaxCharts is the most charts that a history has room for.
const MaxCharts = 16

// A Point is one counted event.
type Point struct {
	N int64
	// Time is in milliseconds since 1970, or 0.
	Time  int64
	Count int64
	// Expected is 0 while the baseline is unknown.
	Expected float32
	// Exposure is 0 if the event had none, or if no unit asks for it.
	Exposure float32
	// Statistics follow the ring's Charts. One is NaN if its chart did not run.
	Statistics [MaxCharts]float32
	// Firing has bit i set if chart i had an open episode.
	Firing uint16
}

// A Ring holds the latest points in their stored form. They gather in one small
// chunk first, so that most events do not touch the far memory of the others.
type Ring struct {
	charts   []string
	previous basis
	open     chunk

	capacity int
	full     []chunk
	oldest   int
	inFull   int // points

	// episodes are the past ones, in their stored form.
	episodes []byte
}

// New returns an empty ring for a number of points.
func New(charts []string, capacity int) *Ring { return &Ring{charts: charts, capacity: capacity} }

// Charts names the charts whose statistics the points hold.
func (r *Ring) Charts() []string { return r.charts }

// Add records a point.
func (r *Ring) Add(p *Point) {
	for !r.open.add(p, &r.previous, len(r.charts)) {
		r.keep(&r.open)
		r.open.points, r.open.size, r.previous = 0, 0, basis{}
	}
}

// keep puts a chunk in the place of the oldest, if the ring can do without that.
func (r *Ring) keep(c *chunk) {
	r.inFull += int(c.points)
	if len(r.full) > 0 && r.inFull-int(r.full[r.oldest].points) >= r.capacity-1 {
		r.inFull -= int(r.full[r.oldest].points)
		r.full[r.oldest], r.oldest = *c, (r.oldest+1)%len(r.full)
		return
	}
	if len(r.full) == cap(r.full) { // append would overshoot the capacity
		lacking := max(1, (r.capacity-r.inFull)/int(c.points)+2)
		r.full = append(make([]chunk, 0, len(r.full)+min(lacking, 3*len(r.full)+1)), r.full...)
	}
	if r.oldest == 0 {
		r.full = append(r.full, *c)
	} else {
		r.full, r.oldest = slices.Insert(r.full, r.oldest, *c), r.oldest+1
	}
}

func (r *Ring) chunks(yield func(*chunk) bool) {
	for i := range r.full {
		if !yield(&r.full[(r.oldest+i)%len(r.full)]) {
			return
		}
	}
	yield(&r.open)
}

// Points returns the points, oldest first.
func (r *Ring) Points() (points []Point) {
	for c := range r.chunks {
		_, _ = c.read(len(r.charts), func(p *Point) { points = append(points, *p) }) // Decode has checked it
	}
	return points[max(0, len(points)-r.capacity):]
}

// Reshape gives the ring other charts, or another capacity. The counts and episodes
// stay, and so do the statistics of the charts named in kept; the rest belonged to other limits.
func (r *Ring) Reshape(charts, kept []string, capacity int) {
	if slices.Equal(r.charts, charts) && len(kept) == len(charts) && capacity == r.capacity {
		r.charts = charts // which other rings share
		return
	}
	old, points := r.charts, r.Points()
	*r = Ring{charts: charts, capacity: capacity, episodes: r.episodes}
	for _, was := range points {
		p := was
		p.Firing = 0
		for i, name := range charts {
			p.Statistics[i] = float32(math.NaN())
			j := slices.Index(old, name)
			if j < 0 {
				continue
			}
			p.Firing |= (was.Firing >> j & 1) << i
			if slices.Contains(kept, name) {
				p.Statistics[i] = was.Statistics[j]
			}
		}
		r.Add(&p)
	}
}

// Latest returns the N of the latest point.
func (r *Ring) Latest() int64 { return r.previous.n }
