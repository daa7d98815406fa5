package step

import (
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
	"github.com/steinwatch/steinwatch/state"
)

func (f *Fleet) queueReview(p *Process) {
	if p.isQueued {
		return
	}
	p.isQueued = true
	f.reviews = append(f.reviews, p)
}

// Review works out again the charts whose buckets were corrected, and raises the rises that an
// open bucket makes certain. Waiting for it lets a batch of corrections be judged as one.
func (f *Fleet) Review() error {
	for _, p := range f.reviews {
		p.isQueued = false
		if err := f.review(p); err != nil {
			return err
		}
	}
	clear(f.reviews)
	f.reviews = f.reviews[:0]
	return nil
}

func (f *Fleet) review(p *Process) error {
	book := p.book()
	switch {
	case book == nil || p.Removed || p.monitor == nil:
		return nil
	case book.Ledger.Stale, p.isAnticipating() && f.hasMoved(p):
		return f.rework(p, true)
	case p.isAnticipating():
		return nil
	}
	return f.anticipate(p)
}

// rework charts the closed buckets again from the settled copy, and tells what is different.
func (f *Fleet) rework(p *Process, anticipates bool) error {
	book := p.book()
	book.Ledger.Stale, book.Doubt = false, bucket.NoDoubt
	book.Revision++
	fresh, err := f.copyOf(p.settled)
	if err != nil {
		return err
	}
	fresh.Tally.Book, fresh.Logbook, fresh.History = book, p.Logbook, p.History
	fresh.Latest.Offset, fresh.Latest.Seen = p.Latest.Offset, p.Latest.Seen
	if fresh.History != nil {
		fresh.History.Rewind(fresh.N)
	}
	aside := f.aside()
	if err := aside.chartBuckets(fresh, book, book.Ledger.Final, book.Ledger.Next); err != nil {
		return err
	}
	if anticipates {
		if err := aside.anticipate(fresh); err != nil {
			return err
		}
	}
	f.retell(p, fresh, aside.Out.Alarms)
	return nil
}

// retell puts a reworked copy in a process's place. An episode that still holds keeps
// its ID and is not sent again. The alarms are those that the copy raised.
func (f *Fleet) retell(p, fresh *Process, alarms []alerting.Alarm) {
	f.Out.change(p)
	told := map[string]*alerting.Episode{}
	for i, track := range p.Charts {
		switch {
		case track.Episode == nil:
		case fresh.trackOf(track.Chart.String()) == nil:
			f.resolve(p, i, endOf(alarms, track.Chart.String(), p.N))
		default:
			told[track.Chart.String()] = track.Episode
		}
	}
	toldThrough := p.N
	p.adopt(fresh)
	p.anticipated = f.openCount(p)

	var untold []int
	for i := range p.Charts {
		track := &p.Charts[i]
		was, is := told[track.Chart.String()], track.Episode
		if was != nil && is != nil && was.Direction == is.Direction && (was.Change.Critical || !is.Change.Critical) {
			is.ID, is.Kind, is.Finding, is.Change.Critical = was.ID, was.Kind, was.Finding, was.Change.Critical
			continue
		}
		if was != nil {
			reason := endOf(alarms, track.Chart.String(), toldThrough)
			if is != nil && was.Direction == is.Direction {
				reason = alerting.Escalated
			}
			track.Episode = was
			f.resolve(p, i, reason)
			track.Episode = is
		}
		if is != nil {
			untold = append(untold, i)
		}
	}
	f.tellPassed(p, alarms)
	for _, i := range untold {
		f.tell(p, i, alarms)
	}
	book := p.book()
	for _, track := range p.Charts {
		if track.Episode != nil {
			book.Told = max(book.Told, p.Latest.Time, track.Episode.Time)
		}
	}
}

// endOf returns why a chart's episode is over: by itself, in a bucket that had not been charted, or else by a correction.
func endOf(alarms []alerting.Alarm, chart string, toldThrough int64) alerting.Reason {
	for i := range alarms {
		if a := &alarms[i]; a.Chart == chart && a.Status == alerting.Resolved && a.N > toldThrough {
			return a.Reason
		}
	}
	return alerting.Corrected
}

func (p *Process) trackOf(chart string) *state.Track {
	i := slices.IndexFunc(p.Charts, func(t state.Track) bool { return t.Chart.String() == chart })
	if i < 0 {
		return nil
	}
	return &p.Charts[i]
}

func (p *Process) adopt(fresh *Process) {
	silence, ids := p.Silence, p.IDs
	p.Process, p.design, p.History = fresh.Process, fresh.design, fresh.History
	p.Silence, p.IDs = silence, ids
	p.Charts = append(p.tracks[:0], fresh.Charts...)
}

// tell raises an open episode that only the rework has found.
func (f *Fleet) tell(p *Process, i int, alarms []alerting.Alarm) {
	track := &p.Charts[i]
	e := track.Episode
	if own := slices.IndexFunc(alarms, func(a alerting.Alarm) bool { return a.Episode == e.ID }); own >= 0 {
		f.Out.Alarms = append(f.Out.Alarms, alarms[own])
		return
	}
	// It began in a final bucket, and was resolved under another ID.
	e.ID = f.newEpisode(p, track.Chart.String(), placeOf(p.book(), e.Time)).ID
	p.describeChart(f.raise(p, e, ""), i)
}

// tellPassed raises the episodes that began and ended in buckets of which nothing was told.
func (f *Fleet) tellPassed(p *Process, alarms []alerting.Alarm) {
	book := p.book()
	told := book.Told
	for _, end := range alarms {
		if end.Status != alerting.Resolved {
			continue
		}
		start := alarms[slices.IndexFunc(alarms, func(a alerting.Alarm) bool { return a.Episode == end.Episode })]
		if start.Status == alerting.Firing && start.Time.UnixMilli() > told {
			f.Out.Alarms = append(f.Out.Alarms, start, end)
			book.Told = max(book.Told, end.Time.UnixMilli())
		}
	}
}
