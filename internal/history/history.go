// Package history owns the recent points that a process keeps for its page.
// No alarm depends on them.
package history

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/internal/wire"
)

const version = 1

// MaxCharts is the most charts that a process can have: one of each.
const MaxCharts = 8

// A Point is one counted event.
type Point struct {
	N int64
	// Time is in milliseconds since 1970, or 0.
	Time  int64
	Count int64
	// Expected is 0 while the baseline is unknown.
	Expected float32
	// Statistics follow the ring's Charts. One is NaN if its chart did not run.
	Statistics [MaxCharts]float32
	// Firing has bit i set if chart i had an open episode.
	Firing uint8
}

// A slot is a Point's fields in order, the three whole numbers in 48 bits each.
const (
	atN          = 0
	atTime       = 6
	atCount      = 12
	atExpected   = 18
	atFiring     = 22
	atStatistics = 23
)

// A Ring holds the latest points in their stored form, so that writing it out
// is a copy. The zero value is empty.
type Ring struct {
	slots  []byte
	oldest int // where the oldest slot starts, once the ring is full
	charts []string
}

// Charts names the charts whose statistics the points hold.
func (r *Ring) Charts() []string { return r.charts }

func (r *Ring) width() int { return atStatistics + 4*len(r.charts) }

// Add records a point, and keeps at most capacity of them.
func (r *Ring) Add(p *Point, capacity int) {
	width := r.width()
	at := len(r.slots)
	if at < capacity*width {
		if at == cap(r.slots) { // append would overshoot the capacity
			r.slots = append(make([]byte, 0, min(4*at+width, capacity*width)), r.slots...)
		}
		r.slots = r.slots[:at+width]
	} else {
		at = r.oldest
		if r.oldest += width; r.oldest == len(r.slots) {
			r.oldest = 0
		}
	}
	slot := r.slots[at : at+width]
	// Each write's top two bytes are overwritten by the next.
	binary.LittleEndian.PutUint64(slot[atN:], uint64(p.N))
	binary.LittleEndian.PutUint64(slot[atTime:], uint64(p.Time+timeBias))
	binary.LittleEndian.PutUint64(slot[atCount:], uint64(p.Count))
	binary.LittleEndian.PutUint32(slot[atExpected:], math.Float32bits(p.Expected))
	slot[atFiring] = p.Firing
	for i := range r.charts {
		binary.LittleEndian.PutUint32(slot[atStatistics+4*i:], math.Float32bits(p.Statistics[i]))
	}
}

// timeBias lets 48 bits hold every time from the year 1 to past 8,000.
const timeBias = 1 << 46

// Points returns the points, oldest first.
func (r *Ring) Points() []Point {
	var points []Point
	for slot := range slices.Chunk(slices.Concat(r.slots[r.oldest:], r.slots[:r.oldest]), r.width()) {
		whole := func(at int) int64 { return int64(binary.LittleEndian.Uint64(slot[at:]) << 16 >> 16) }
		float := func(at int) float32 { return math.Float32frombits(binary.LittleEndian.Uint32(slot[at:])) }
		p := Point{N: whole(atN), Time: whole(atTime) - timeBias, Count: whole(atCount), Expected: float(atExpected), Firing: slot[atFiring]}
		for i := range r.charts {
			p.Statistics[i] = float(atStatistics + 4*i)
		}
		points = append(points, p)
	}
	return points
}

// Rechart gives the ring other charts. The counts and episodes stay, and so do
// the statistics of the charts named in kept; the rest belonged to other limits.
func (r *Ring) Rechart(charts, kept []string) {
	if slices.Equal(r.charts, charts) && len(kept) == len(charts) {
		r.charts = charts // which other rings share
		return
	}
	old, points := r.charts, r.Points()
	*r = Ring{charts: charts}
	for _, was := range points {
		p := was
		p.Firing = 0
		for i, name := range charts {
			p.Statistics[i] = float32(math.NaN())
			if j := slices.Index(old, name); j >= 0 {
				if p.Firing |= was.Firing >> j & 1 << i; slices.Contains(kept, name) {
					p.Statistics[i] = was.Statistics[j]
				}
			}
		}
		r.Add(&p, len(points))
	}
}

// Fit prepares the ring for a new capacity, dropping the oldest points if need be.
func (r *Ring) Fit(capacity int) {
	size := capacity * r.width()
	if len(r.slots) > size || len(r.slots) < size && r.oldest > 0 {
		ordered := slices.Concat(r.slots[r.oldest:], r.slots[:r.oldest])
		r.slots, r.oldest = slices.Clip(ordered[max(0, len(ordered)-size):]), 0
	}
}

// Append appends the ring's stored form.
func (r *Ring) Append(b []byte) []byte {
	start := len(b)
	b = append(b, version, byte(len(r.charts)))
	for _, name := range r.charts {
		b = wire.AppendText(b, name)
	}
	b = binary.AppendVarint(b, int64(len(r.slots)/r.width()))
	return wire.Seal(append(append(b, r.slots[r.oldest:]...), r.slots[:r.oldest]...), start)
}

// Decode reads what Append wrote. It leaves out the points after the event
// upTo, which belong to a forgotten process of the same name.
func Decode(stored []byte, upTo int64) (*Ring, error) {
	in, err := wire.Open(stored, version)
	if err != nil {
		return nil, err
	}
	r := &Ring{charts: make([]string, min(in.Byte(), MaxCharts))}
	for i := range r.charts {
		r.charts[i] = in.Text()
	}
	slots := in.Bytes(in.Length() * r.width())
	for len(slots) > 0 && int64(binary.LittleEndian.Uint64(slots[len(slots)-r.width():])<<16>>16) > upTo {
		slots = slots[:len(slots)-r.width()]
	}
	r.slots = slices.Clip(slices.Clone(slots))
	return r, in.Close()
}
