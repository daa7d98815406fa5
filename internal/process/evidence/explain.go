package evidence

import (
	"math"
	"strconv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// A suspect is a change that could have pushed a chart over a limit.
type suspect struct {
	kind  alerting.Kind
	score func(stretch) float64
}

var (
	rise   = suspect{alerting.Rise, stretch.riseScore}
	fall   = suspect{alerting.Fall, stretch.fallScore}
	zeros  = suspect{alerting.Zeros, stretch.zerosScore}
	wide   = suspect{alerting.Overdispersion, stretch.wideScore}
	narrow = suspect{alerting.Underdispersion, stretch.narrowScore}
	// One or two high counts are also what overdispersion looks like, and on a
	// chart of shape that is the likelier cause, unless they are very high.
	lastingRise = suspect{alerting.Rise, func(s stretch) float64 { return s.riseScore() - 2.5/s.length }}
)

// suspects lists the changes that move a chart in a direction. ABC moves with
// the mean too: a mixture of old and new levels is overdispersed, and the
// statistic swings wider at a lower mean.
func suspects(traits chart.Traits, beyond alerting.Direction) []suspect {
	above := beyond == alerting.Above
	wider := above != traits.Reversed
	ofMean := fall
	if above {
		ofMean = rise
	}
	switch {
	case !traits.SeesShape:
		return []suspect{ofMean}
	case traits.SeesMean && wider:
		return []suspect{ofMean, wide, zeros}
	case traits.SeesMean:
		return []suspect{ofMean, narrow}
	case wider:
		return []suspect{wide, zeros, fall, lastingRise}
	}
	return []suspect{narrow, fall, rise}
}

// InControl is what the latest count should have been like.
type InControl struct {
	chart.Model
	// Redundancy is how many times less a long row of counts tells than independent ones would, or 0.
	Redundancy float64
}

// A Finding is a change that began some events ago.
type Finding struct {
	Kind alerting.Kind
	// Evidence is the log-likelihood ratio of the change against none.
	Evidence float64
	since    stretch
	// isJump says that the counts are within their usual range, but too far from each other.
	isJump bool
}

// Events returns how many there have been since the onset, with that one.
func (f Finding) Events() int { return f.since.events }

// Totals returns the sums of the counts since the onset, and of the expected ones.
func (f Finding) Totals() (observed, expected float64) { return f.since.total, f.since.expected }

func (f Finding) String() string {
	if f.isJump {
		return Phrase(f.Kind) + " (the last counts jump between " + plain.Number(f.since.lowest) + " and " + plain.Number(f.since.highest) + ", where each usually follows the one before)"
	}
	return Phrase(f.Kind) + " (" + f.since.figures(f.Kind) + ")"
}

// Find says why a chart has crossed a limit at the window's latest count. It picks
// the change, and the count at which it began, that make the window likeliest.
func Find(w *Window, traits chart.Traits, beyond alerting.Direction, latest InControl) Finding {
	var room [Size]stretch
	if traits.Memoryless {
		return likeliest(w.stretches(latest, room[:1]), suspects(traits, beyond))
	}
	const slight, jumpLength = 2, 3
	stretches, lineUp := w.stretches(latest, room[:]), suspects(traits, beyond)
	found := likeliest(stretches, lineUp)
	if found.Evidence < slight && latest.Redundancy > 1 && lineUp[0].kind == alerting.Overdispersion {
		return Finding{Kind: alerting.Overdispersion, since: stretches[min(jumpLength, len(stretches))-1], isJump: true}
	}
	return found
}

// FindSudden is Find for a change of mean within the last three counts.
func FindSudden(w *Window, beyond alerting.Direction, latest InControl) Finding {
	var room [3]stretch
	return likeliest(w.stretches(latest, room[:]), suspects(chart.Traits{SeesMean: true}, beyond))
}

// HasPassed reports whether the last counts are some twenty times likelier in
// control than a standard deviation beyond it.
func HasPassed(w *Window, counts int, beyond alerting.Direction, latest InControl) bool {
	const evidence = 3
	var room [Size]stretch
	stretches := w.stretches(latest, room[:min(counts, Size)])
	s := stretches[len(stretches)-1]
	ratio := 1 + math.Sqrt(s.dispersion*s.length/s.expected)
	if beyond == alerting.Below {
		ratio = 1 / ratio
	}
	// Sparse counts, in a fall above all, may not hold that much in a whole window.
	attainable := s.expected * (ratio - 1 - math.Log(ratio)) / s.dispersion * Size / s.length
	return ((ratio-1)*s.expected-s.total*math.Log(ratio))/s.dispersion >= min(evidence, attainable/2)
}

func likeliest(stretches []stretch, lineUp []suspect) Finding {
	best := Finding{Kind: lineUp[0].kind, since: stretches[len(stretches)-1]}
	for _, suspect := range lineUp {
		if suspect.kind == alerting.Rise && stretches[0].riseScore() == 0 {
			continue // nobody believes a rise that is announced on a low count
		}
		for _, s := range stretches {
			if score := suspect.score(s); score > best.Evidence {
				best = Finding{Kind: suspect.kind, Evidence: score, since: s}
			}
		}
	}
	return best
}

// Explain is Find in words. Programs reach it through a process's record, so it stays as released.
func (w *Window) Explain(kind chart.Kind, beyond alerting.Direction, latest chart.Model) (alerting.Kind, string) {
	var traits chart.Traits
	for _, name := range chart.Names() {
		c, _ := chart.Parse(name) // it knows every name
		if c.Kind() == kind {
			traits = c.Traits()
			break
		}
	}
	found := Find(w, traits, beyond, InControl{Model: latest})
	return found.Kind, found.String()
}

// Phrase returns a kind of alarm in plain words.
func Phrase(kind alerting.Kind) string {
	switch kind {
	case alerting.Zeros:
		return "too many zeros"
	case alerting.Overdispersion:
		return "too much spread"
	case alerting.Underdispersion:
		return "too little spread"
	default:
		return "a " + string(kind)
	}
}

func (s stretch) figures(kind alerting.Kind) string {
	last := "the last " + strconv.Itoa(int(s.length)) + " counts"
	mean := plain.Number(s.expected/s.length) + " expected"
	switch {
	case s.length == 1:
		return "a count of " + plain.Number(plain.Round(s.total, 7)) + ", " + mean
	case s.lowest == s.highest && s.length == 2:
		return last + " are both " + plain.Number(s.lowest) + ", a mean of " + mean
	case s.lowest == s.highest:
		return last + " are all " + plain.Number(s.lowest) + ", a mean of " + mean
	case kind == alerting.Zeros:
		return percent(s.zeros/s.length) + " of " + last + ", " + percent(s.expectedZeros/s.length) + " expected"
	case kind == alerting.Rise, kind == alerting.Fall:
		return "a mean of " + plain.Number(s.total/s.length) + " over " + last + ", " + mean
	default:
		return last + " range from " + plain.Number(s.lowest) + " to " + plain.Number(s.highest) +
			"; a standard deviation of " + plain.Number(s.spread()) + ", " + plain.Number(s.expectedSpread()) + " expected"
	}
}

func percent(share float64) string {
	if share < 0.005 {
		return "under 1%"
	}
	return strconv.Itoa(int(100*share+0.5)) + "%"
}
