package calendar

import (
	"math"
	"slices"
)

const (
	weeksInYear = 52
	// A week is compared with this many on either side.
	neighbours = 4
)

// holidays are the weeks that stand out from their neighbours year after year, as
// Christmas does in weekly reports. They are too sharp for the curve's waves.
type holidays struct {
	// past has how far each week of the year stood out in the last three years, the latest first.
	past [weeksInYear][3]logRatio
	// recent are the latest weeks' counts over the curve's, the oldest first. Only the last inRow are valid.
	recent [2*neighbours + 1]logRatio
	inRow  uint8
	latest Hour
	// noise is the mean size of the entries that past has had, over that many weeks.
	noise, weeks float32
}

// A logRatio is a natural logarithm, in units of logUnit.
type logRatio int8

const logUnit = 1. / 50

func logRatioOf(units float64) logRatio { return logRatio(min(max(math.Round(units), -127), 127)) }

// weekOfYear returns one of 52 equal parts, and how much of it has passed.
func (h Hour) weekOfYear() (week int, passed float64) {
	years := h.years()
	whole, passed := math.Modf((years - math.Floor(years)) * weeksInYear)
	return int(whole), passed
}

// add takes a week's count in, and settles the week that now has all its neighbours.
func (h *holidays) add(at Hour, observed, expected float64) {
	const memory = 3 * weeksInYear
	if apart := at - h.latest; apart < fullWeek-day || apart > fullWeek+day {
		h.inRow = 0
	}
	h.latest = at
	copy(h.recent[:], h.recent[1:])
	h.recent[2*neighbours] = logRatioOf(math.Log((observed+0.5)/(expected+0.5)) / logUnit)
	h.inRow = min(h.inRow+1, uint8(len(h.recent)))
	if int(h.inRow) < len(h.recent) {
		return
	}
	sorted := h.recent
	slices.Sort(sorted[:])
	excess := float64(h.recent[neighbours]) - float64(sorted[neighbours])
	week, _ := (at - neighbours*fullWeek).weekOfYear()
	years := &h.past[week]
	*years = [3]logRatio{logRatioOf(excess), years[0], years[1]}
	h.weeks = min(h.weeks+1, memory)
	h.noise += (float32(math.Abs(excess)) - h.noise) / h.weeks
}

// usual returns the least, the median and the greatest of a week's years. One
// outbreak does not move the median, and a year that was not seen counts as 0.
func (h *holidays) usual(week int) (least, median, greatest float64) {
	y := &h.past[(week+weeksInYear)%weeksInYear]
	return float64(min(y[0], y[1], y[2])), float64(max(min(y[0], y[1]), min(max(y[0], y[1]), y[2]))), float64(max(y[0], y[1], y[2]))
}

// standsOut reports whether a week does so beyond chance.
func (h *holidays) standsOut(week int) bool {
	const evidence = 4 // times the noise, which is about 0.75 standard deviations
	_, median, _ := h.usual(week)
	return math.Abs(median) > evidence*max(1, float64(h.noise))
}

// isAffected reports whether a week stands out, or is near one that does: late reports catch up in those.
func (h *holidays) isAffected(week int) bool {
	const around = 2
	for near := week - around; near <= week+around; near++ {
		if h.standsOut(near) {
			return true
		}
	}
	return false
}

// factor returns that of the week from an hour on, and the variance of its logarithm.
func (h *holidays) factor(at Hour) (factor, variance float64) {
	week, passed := at.weekOfYear()
	if !h.isAffected(week) {
		return 1, 0
	}
	least, median, greatest := h.usual(week)
	spread := (greatest - least) / 2
	// Weeks move by a day or two each year, so one near the edge of its part may be like the next part's.
	_, beside, _ := h.usual(week + int(math.Copysign(1, passed-0.5)))
	edge := (beside - median) * math.Abs(passed-0.5)
	return math.Exp(median * logUnit), (spread*spread + edge*edge) * logUnit * logUnit
}

// factors returns each week's, or nil if all are 1.
func (h *holidays) factors() []float64 {
	all := make([]float64, weeksInYear)
	for week := range all {
		all[week], _ = h.factor(Hour((float64(week) + 0.5) / weeksInYear * year))
	}
	if slices.Min(all) == slices.Max(all) {
		return nil
	}
	return all
}
