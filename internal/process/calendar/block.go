package calendar

import "math"

// A Sample is one event's count.
type Sample struct {
	At              Hour
	Count, Exposure float64
	// Score is the count's normal score, before it was whitened.
	Score float64
	// Idle says that it is a zero while the process is closed, whose score is all random.
	Idle bool
}

// A block is events of one hour, summed. The calendar learns a block at a time,
// so a process that reports every second costs little more than a plain one.
type block struct {
	at               Hour
	events           int32
	counts, exposure float64
	// scatter is the sum of exposure·(rate − the block's rate)².
	scatter float64
}

const mostBlockEvents = 1 << 16

func blockOf(s Sample) block {
	return block{at: s.At, events: 1, counts: s.Count, exposure: s.Exposure}
}

func (b *block) add(s Sample) {
	if b.events > 0 {
		difference := s.Count/s.Exposure - b.rate()
		b.scatter += difference * difference * s.Exposure * b.exposure / (s.Exposure + b.exposure)
	}
	b.at = s.At
	b.events++
	b.counts += s.Count
	b.exposure += s.Exposure
}

func (b *block) rate() float64 { return b.counts / b.exposure }

// pearson returns the sum of the events' squared Pearson residuals about a rate.
func (b *block) pearson(rate float64) float64 {
	difference := b.rate() - rate
	return (b.scatter + b.exposure*difference*difference) / rate
}

// clipped returns a block whose mean count is no further from the expected than
// chance takes one, and whose scatter is not far beyond chance either. What is
// cut, not dropped, still draws a wrong baseline towards the truth.
func (b block) clipped(f *Forecast) block {
	const mostScatter = 2 * mostScore * mostScore
	events := float64(b.events)
	expected := f.Rate * b.exposure / events
	low, high := likelyRange(expected, f.DispersionAt(expected))
	b.counts = min(max(b.counts, events*low), events*high)
	b.scatter = min(b.scatter, (events-1)*mostScatter*f.Rate*f.Dispersion*f.slope.factor(expected))
	return b
}

// likelyRange returns about where counts are whose normal score is within mostScore.
// Counts are skewed as a gamma variable is, whose cube root is about normal.
func likelyRange(mean, dispersion float64) (low, high float64) {
	const rounding = 2 // the counts that a sparse cluster may have besides
	variance := dispersion / (9 * mean)
	reach := mostScore * math.Sqrt(variance)
	cube := func(x float64) float64 { return x * x * x }
	low = mean*cube(1-variance-reach) - rounding
	high = mean*max(cube(1-variance+reach), 1+3*reach) + rounding
	return low, max(high, 6*math.Sqrt(dispersion))
}
