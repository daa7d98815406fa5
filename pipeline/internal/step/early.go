package step

import (
	"math"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/state"
)

// anticipate raises the rises that the open bucket's count has made certain. A chart of the
// mean alone goes up with the count, and the count can only grow, so it costs no false alarm.
func (f *Fleet) anticipate(p *Process) error {
	book, count := p.book(), &f.closed
	if !book.Ledger.Glance(&p.Tally.Carry, count) || !p.mayRise(count) {
		return nil
	}
	carry := p.Tally.Carry.Clone()
	if !book.Ledger.Peek(&carry, count) {
		return nil
	}
	trial, err := f.copyOf(p)
	if err != nil {
		return err
	}
	trial.Tally.Carry, trial.Tally.Book, trial.Logbook = carry, book, p.Logbook
	aside := f.aside()
	if err := aside.chartBucket(trial, count, placeOf(book, count.Time)); err != nil {
		return err
	}
	for _, alarm := range aside.Out.Alarms {
		track := trial.trackOf(alarm.Chart)
		if alarm.Status != alerting.Firing || alarm.Direction != alerting.Above || track == nil || track.Episode == nil || !risesWithCount(track.Chart) {
			continue
		}
		if err := f.fireEarly(p, trial, track.Episode, alarm); err != nil {
			return err
		}
	}
	return nil
}

func risesWithCount(c *chart.Chart) bool { return c.Traits().SeesMean && !c.Traits().SeesShape }

// mayRise spares most counts the trial: from well inside its limits, no chart gets out by an ordinary one.
func (p *Process) mayRise(count *bucket.Count) bool {
	const ordinary = 1.5 // standard deviations
	isFree := func(t state.Track) bool { return t.Episode == nil && risesWithCount(t.Chart) }
	if count.Count == 0 || len(p.Charts) > 0 && !slices.ContainsFunc(p.Charts, isFree) {
		return false
	}
	var point baseline.Point
	if p.monitor.rule.Predict(&point, &p.Baseline, &count.Event) != nil || !point.Charted {
		return false
	}
	excess := float64(count.Count) - point.Model.Mean
	return excess > 0 && (!p.Calm() || excess > ordinary*math.Sqrt(point.Model.Variance()))
}

// fireEarly opens an episode ahead of its chart, which moves only when the bucket closes.
func (f *Fleet) fireEarly(p, trial *Process, episode *alerting.Episode, alarm alerting.Alarm) error {
	if p.Mean == 0 {
		if err := f.startCharts(p, trial.Mean); err != nil {
			return err
		}
	}
	track := p.trackOf(alarm.Chart)
	if track == nil || track.Episode != nil {
		return nil
	}
	alarm.Summary += "; its bucket is still open"
	alarm.Early = true
	track.Episode, p.anticipated = episode, alarm.Count
	f.Out.Alarms = append(f.Out.Alarms, alarm)
	f.Out.change(p)
	if !f.isAside() {
		p.book().Told = max(p.book().Told, episode.Time)
	}
	return nil
}

// isAnticipating reports whether an episode was opened on a bucket that is still open.
func (p *Process) isAnticipating() bool {
	return slices.ContainsFunc(p.Charts, func(t state.Track) bool { return t.Episode != nil && t.Episode.N > p.N })
}

// openCount returns the open bucket's so far.
func (f *Fleet) openCount(p *Process) int64 {
	p.book().Ledger.Glance(&p.Tally.Carry, &f.closed)
	return f.closed.Count
}

// hasMoved reports whether the count behind an early alarm has fallen, or grown enough to make it worse.
func (f *Fleet) hasMoved(p *Process) bool {
	count := f.openCount(p)
	return count < p.anticipated || count > p.anticipated+p.anticipated/16
}
