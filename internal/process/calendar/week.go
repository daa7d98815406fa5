package calendar

import (
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/short"
	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

// A week is the quick part of a calendar: factors for the hour, the weekday and
// their combination, from a table of the counts in each cell of the week.
type week struct {
	// cells has one for each weekday, or for each hour of each.
	cells []cell
	// zone tells the time zone that the cells are in.
	zone uint32
	// middle is the mean part of the hour that has passed at an event, over that many events.
	middle, events float32

	// sinceRefit counts blocks.
	sinceRefit uint8
	// slowSteps counts the blocks in a row that came too far apart for an hourly week.
	slowSteps uint8

	// The model in use, which changes only in refit. Its factors average 1.
	byHour, byDay, byCell effect
	hours                 [day]short.Float
	days                  [7]short.Float
	// level is the counts over what the cells expected, and weight their sum.
	level, weight float32
}

// A cell is the counts that were seen, and those that the curve expected but for its level.
type cell struct{ observed, expected short.Float }

func (c cell) isEmpty() bool { return c.expected == 0 }

// An effect is a set of factors. Each is shrunk towards 1, as if that many more
// counts had come just as expected. One that is not in use is 0.
type effect float32

// A cell remembers about this many weeks. An hourly one can forget sooner, as its
// hour and its weekday have other cells.
const dailyMemory, hourlyMemory = 60, 8

// A faded sum rests on more weeks than its size shows, so its variance is about this share of a plain one's.
const fadedShare = 0.75

func newWeek(hourly bool, zone uint32) *week {
	w := &week{cells: make([]cell, 7), zone: zone, level: 1}
	if hourly {
		w.cells = make([]cell, fullWeek)
	}
	return w
}

func (w *week) isHourly() bool { return len(w.cells) == fullWeek }

func (w *week) inUse() bool { return w.byHour+w.byDay+w.byCell > 0 }

func (w *week) effects() [3]effect { return [3]effect{w.byHour, w.byDay, w.byCell} }

// newlyExplained returns the share of a count's variance, at a mean, that comes from effects which were not in use before.
func (w *week) newlyExplained(before [3]effect, mean float64) (share float64) {
	for i, e := range w.effects() {
		if e > 0 && before[i] == 0 {
			share += mean / float64(e)
		}
	}
	return share
}

func (w *week) cellAt(weekday, hour int) *cell {
	if w.isHourly() {
		return &w.cells[weekday*day+hour]
	}
	return &w.cells[weekday]
}

// add takes counts into their cell, which forgets as much as some hours make it.
func (w *week) add(at Hour, observed, expected, hours float64, salt int64) {
	keep := 1 - min(hours/day, 1)/dailyMemory
	if w.isHourly() {
		keep = 1 - min(hours, 1)/hourlyMemory
		w.noteStep(hours)
	}
	w.sinceRefit = min(w.sinceRefit+1, longestWait)
	random := special.Scramble(uint64(salt))
	c := w.cellAt(at.ofWeek())
	c.observed = short.Dither(keep*c.observed.Value()+observed, uint32(random))
	c.expected = max(1, short.Dither(keep*c.expected.Value()+expected, uint32(random>>32)))
}

// mostSlowSteps shows that a process which came by the hour now comes by the day.
const mostSlowSteps = 16

func (w *week) noteStep(hours float64) {
	switch {
	case hours >= hourlyPace:
		w.slowSteps = min(w.slowSteps+1, mostSlowSteps)
	case hours > 0:
		w.slowSteps = 0
	}
}

// fade keeps a share of every cell.
func (w *week) fade(keep float64) {
	for i, c := range w.cells {
		if !c.isEmpty() {
			w.cells[i] = cell{short.Round(keep * c.observed.Value()), max(1, short.Round(keep*c.expected.Value()))}
		}
	}
}

// factor returns an hour's factor, and the variance of its logarithm for counts with a dispersion of 1.
func (w *week) factor(at Hour) (factor, uncertainty float64) {
	weekday, hour := at.ofWeek()
	ofHour, hourVariance := w.byHour.factor(w.hours[hour], w.weight/day)
	ofDay, dayVariance := w.byDay.factor(w.days[weekday], w.weight/7)
	factor, uncertainty = ofHour*ofDay, hourVariance+dayVariance
	if w.byCell == 0 {
		return factor, uncertainty
	}
	c, prior := w.cellAt(weekday, hour), float64(w.byCell)
	observed, expected := c.observed.Value(), factor*float64(w.level)*c.expected.Value()
	return factor * (observed + prior) / (expected + prior), max(uncertainty, 1/(observed+prior))
}

// isClosed reports whether nothing has come on an hour's weekday, or at its time on any day.
func (w *week) isClosed(at Hour) bool {
	weekday, hour := at.ofWeek()
	perDay := len(w.cells) / 7
	return w.hasOnlyZeros(weekday*perDay, 1, perDay) || w.isHourly() && w.hasOnlyZeros(hour, day, 7)
}

// hasOnlyZeros reports whether some evenly spaced cells remember no count, where an open process would have had many.
func (w *week) hasOnlyZeros(first, step, cells int) bool {
	const forgotten, many = 0.1, 20
	var m margin
	for i := range cells {
		m = m.plus(w.cells[first+i*step], float64(w.level))
		if m.observed > forgotten {
			return false
		}
	}
	return m.expected > many
}

func (w *week) notePart(part float64) {
	const mostEvents = 1 << 17
	w.events = min(w.events+1, mostEvents)
	w.middle += (float32(part) - w.middle) / w.events
}

// tilt returns the factor for a moment within its hour, whose own factor is given.
// An hour between a lower and a higher one slopes; a peak or a step does not.
func (w *week) tilt(m Moment, own float64) float64 {
	const steepest = 1.5
	offset := m.Part - float64(w.middle)
	if w.byHour == 0 || offset == 0 {
		return 1
	}
	before, _ := w.factor(m.Hour - 1)
	after, _ := w.factor(m.Hour + 1)
	rising, onwards := own-before, after-own
	if rising*onwards <= 0 {
		return 1
	}
	slope := 2 * rising * onwards / (rising + onwards) / own
	return max(0.1, 1+offset*min(max(slope, -steepest), steepest))
}

// factor reads a stored factor, which is 0 until its hour or day has been seen.
func (e effect) factor(stored short.Float, meanCounts float32) (factor, variance float64) {
	switch {
	case e == 0:
		return 1, 0
	case stored == 0:
		return 1, 1 / float64(e)
	}
	factor = stored.Value()
	return factor, 1 / (factor*float64(meanCounts) + float64(e))
}

// factors returns an effect's, with NaN for an hour or a day that was never seen.
func (e effect) factors(stored []short.Float) (all []float64) {
	if e == 0 {
		return nil
	}
	for _, factor := range stored {
		if factor == 0 {
			all = append(all, math.NaN())
		} else {
			all = append(all, factor.Value())
		}
	}
	return all
}

// A margin is the table's sums over one hour or one weekday.
type margin struct{ observed, expected float64 }

// longestWait is the most blocks that an hourly week takes in before it is refitted, which is slow.
const longestWait = 48

func (w *week) isStale(seen int64) bool {
	return !w.isHourly() || int64(w.sinceRefit) >= min(seen/10, longestWait)
}

// refit makes one round of proportional fitting, from the factors in use.
// A young week takes weekdays to differ, as it has not seen them all.
func (w *week) refit(dispersion float64, young bool) {
	w.sinceRefit = 0
	var hours [day]margin
	var days [7]margin
	perDay := len(w.cells) / 7
	if w.isHourly() {
		for weekday := range days {
			ofDay, _ := w.byDay.factor(w.days[weekday], 0)
			for hour, c := range w.cells[weekday*day:][:day] {
				hours[hour] = hours[hour].plus(c, ofDay)
			}
		}
		w.byHour, _ = fitEffect(hours[:], w.hours[:], dispersion, w.byHour > 0, false)
	}

	var ofHours [day]float64
	for hour := range perDay {
		ofHours[hour], _ = w.byHour.factor(w.hours[hour], 0)
	}
	for weekday := range days {
		var m margin
		for hour, c := range w.cells[weekday*perDay:][:perDay] {
			m = m.plus(c, ofHours[hour])
		}
		days[weekday] = m
	}
	var total margin
	w.byDay, total = fitEffect(days[:], w.days[:], dispersion, w.byDay > 0, young && w.isHourly())
	w.level, w.weight = float32(total.ratio()), float32(total.observed)

	if w.isHourly() && !young {
		w.refitCells(&ofHours, dispersion)
	}
}

func (w *week) refitCells(ofHours *[day]float64, dispersion float64) {
	var t test
	for weekday := range 7 {
		ofDay, _ := w.byDay.factor(w.days[weekday], 0)
		for hour, c := range w.cells[weekday*day:][:day] {
			if !c.isEmpty() {
				t = t.plus(c.observed.Value(), float64(w.level)*ofDay*ofHours[hour]*c.expected.Value(), dispersion)
			}
		}
	}
	w.byCell = t.effect(w.byCell > 0)
}

func (m margin) plus(c cell, factor float64) margin {
	if c.isEmpty() {
		return m
	}
	return margin{m.observed + c.observed.Value(), m.expected + factor*c.expected.Value()}
}

// ratio has half a count more, which keeps a row of zeros from ruling counts out.
func (m margin) ratio() float64 { return (m.observed + 0.5) / (m.expected + 0.5) }

// fitEffect fills in the factors of some margins, and returns the table's sums under them.
func fitEffect(margins []margin, factors []short.Float, dispersion float64, inUse, assumed bool) (effect, margin) {
	const assumedSpread = 0.5
	var total margin
	for _, m := range margins {
		total.observed += m.observed
		total.expected += m.expected
	}
	level := total.ratio()
	var t test
	for _, m := range margins {
		if m.expected > 0 {
			t = t.plus(m.observed, level*m.expected, dispersion)
		}
	}
	e := t.effect(inUse)
	if assumed {
		e = effect(dispersion / (assumedSpread * assumedSpread))
	}
	clear(factors)
	if e == 0 {
		return 0, total
	}

	shrunk := func(m margin) float64 { return (m.observed + float64(e)) / (level*m.expected + float64(e)) }
	mean := 0.0
	for _, m := range margins {
		if m.expected > 0 {
			mean += shrunk(m) / t.groups
		}
	}
	total.expected = 0
	for i, m := range margins {
		if m.expected > 0 {
			factors[i] = max(1, short.Round(shrunk(m)/mean))
			total.expected += factors[i].Value() * m.expected
		}
	}
	return e, total
}

// A test is Pearson's, of whether some groups of counts differ.
type test struct{ groups, chiSquare, expected float64 }

func (t test) plus(observed, expected, dispersion float64) test {
	// The count added below keeps a group that expects almost nothing from deciding the test.
	square := (observed - expected) * (observed - expected) / (dispersion * (expected + 0.5))
	return test{t.groups + 1, t.chiSquare + square, t.expected + expected}
}

// effect returns the shrinkage that suits the groups' differences, or 0 if those
// could be chance. An effect that is in use needs less evidence to stay.
func (t test) effect(inUse bool) effect {
	score := 3.0
	if inUse {
		score = 1.5
	}
	freedom := t.groups - 1
	if freedom < 1 {
		return 0
	}
	// By Wilson and Hilferty, the cube root of a chi-square is about normal.
	variance := 2 / (9 * freedom)
	root := 1 - variance + score*math.Sqrt(variance)
	if t.chiSquare < freedom*root*root*root {
		return 0
	}
	return effect(t.expected * freedom / t.groups / (t.chiSquare - freedom))
}
