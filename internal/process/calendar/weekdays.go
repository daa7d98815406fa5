package calendar

import (
	"github.com/steinwatch/steinwatch/internal/leaf/short"
	"github.com/steinwatch/steinwatch/internal/leaf/special"
)

// takeWeekdays gives factors to a week that has none, if some events' weekdays differ, and reports that.
// It judges them by the spread within each, as an F test at 0.1% would. A strong pattern is most of
// the whole spread, and a few weeks of it could never stand out from that. The cells are left empty,
// for the events to be folded in.
func (l *Learner) takeWeekdays(events []block) bool {
	const leastFreedom = 4
	if l.week == nil || l.week.isHourly() || l.week.inUse() {
		return false
	}
	days := weekdaysOf(events)
	squares, freedom := days.within()
	if freedom <= leastFreedom {
		return false
	}
	dispersion := squares / freedom
	margin := 1 + 10/(freedom-leastFreedom) // about F's limit over chi-square's
	if days.between(max(1, margin*dispersion)).effect(false) == 0 {
		return false
	}
	for weekday, d := range days {
		l.week.cells[weekday] = cell{short.Round(d.counts), short.Round(l.rate * d.exposure)}
	}
	l.week.refit(max(1, dispersion), false)
	clear(l.week.cells)
	return l.week.inUse()
}

// weekdays has the events of each in one block.
type weekdays [7]block

func weekdaysOf(events []block) (days weekdays) {
	for _, b := range events {
		if b.at != Untimed {
			weekday, _ := b.at.ofWeek()
			days[weekday].add(Sample{Count: b.counts, Exposure: b.exposure})
		}
	}
	return days
}

// within returns Pearson's statistic about each weekday's own rate, and its degrees of freedom.
func (days *weekdays) within() (squares, freedom float64) {
	for _, d := range days {
		if d.counts > 0 {
			squares += d.pearson(d.rate())
			freedom += float64(d.events - 1)
		}
	}
	return squares, freedom
}

// between tests the rates by their deviance, as Pearson's statistic makes too little of a closed day.
func (days *weekdays) between(dispersion float64) (t test) {
	exposure := 0.0
	for _, d := range days {
		t.expected += d.counts
		exposure += d.exposure
	}
	for _, d := range days {
		if d.events > 0 {
			t.groups++
			t.chiSquare += 2 * special.TimesLog(d.counts, d.rate()*exposure/t.expected) / dispersion
		}
	}
	return t
}
