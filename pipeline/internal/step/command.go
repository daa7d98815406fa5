package step

import (
	"cmp"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/state"
)

var commandNames = map[event.Action]string{
	event.Rebaseline: "rebaseline", event.Pause: "pause", event.Resume: "resume", event.Accept: "accept", event.Annotate: "note",
}

// command carries out an operator's wish. Only a stated mean or a pause makes a new process.
func (f *Fleet) command(p *Process, isNew bool, e *event.Event, at Position, now time.Time) error {
	terms, err := e.Terms()
	if err != nil {
		return err
	}
	if isNew {
		if e.Action != event.Pause && (e.Action != event.Rebaseline || e.Mu0 == 0) {
			return nil
		}
		if err := f.enrol(p); err != nil {
			return err
		}
		p.Latest.Seen = now.UnixMilli()
	}
	if e.Action == event.Accept {
		if _, err := p.newLevel(); err != nil {
			return err
		}
	}
	p.Latest.Offset = at.Offset
	given, before := max(0, at.Timestamp), len(f.Out.Alarms)
	p.log(e.Action, terms, given)
	switch e.Action {
	case event.Forget:
		f.Remove(p.ID, alerting.Forgotten)
	case event.Rebaseline:
		f.rebaseline(p, e.Mu0)
	case event.Accept:
		f.acceptLevel(p)
	case event.Pause:
		f.pause(p, terms, given)
	case event.Resume:
		p.resumeOrCancel(given)
	default:
	}
	f.Out.change(p)
	f.nextSweep = 0 // a silence may now be due at another time
	annotate(f.Out.Alarms[before:], terms.Note)
	return nil
}

// log enters a command. A rebaseline without a note is left out, so that its record stays as earlier releases read it.
func (p *Process) log(action event.Action, terms event.Terms, given int64) {
	const mostKept = 20
	if action == event.Forget || action == event.Rebaseline && terms.Note == "" {
		return
	}
	entry := state.Entry{Command: commandNames[action], Note: terms.Note, By: terms.By, Time: cmp.Or(given, p.Latest.Time), N: p.N}
	if terms.Episode != "" {
		entry.Episodes = []string{terms.Episode}
	} else {
		entry.Episodes = p.openEpisodes()
	}
	if p.Logbook == nil {
		p.Logbook = new(state.Logbook)
	}
	book := p.Logbook
	if len(book.Entries) >= mostKept { // words are worth more than a bare command
		oldest := max(0, slices.IndexFunc(book.Entries, func(e state.Entry) bool { return e.Note == "" }))
		book.Entries = slices.Delete(book.Entries, oldest, oldest+1)
	}
	book.Entries = append(book.Entries, entry)
}

func (p *Process) openEpisodes() (ids []string) {
	for _, track := range p.Charts {
		if track.Episode != nil {
			ids = append(ids, track.Episode.ID)
		}
	}
	if p.Silence != nil {
		ids = append(ids, p.Silence.ID)
	}
	return ids
}

// annotate puts a command's note into the alarms that it caused.
func annotate(alarms []alerting.Alarm, note string) {
	if note == "" {
		return
	}
	for i := range alarms {
		alarms[i].Note = note
		alarms[i].Summary += " (" + plain.Text(note) + ")"
	}
}

func (f *Fleet) rebaseline(p *Process, mu0 float64) {
	f.forgetBaseline(p, alerting.Rebaselined)
	if mu0 > 0 {
		p.Baseline.Pin(mu0)
	}
}

// newLevel returns the mean that would make an open rise or fall the normal. It is
// 0 where a calendar can take the level on by itself. The error is a rejection.
func (p *Process) newLevel() (mu0 float64, err error) {
	i := slices.IndexFunc(p.Charts, func(t state.Track) bool {
		e := t.Episode
		return e != nil && e.Change.N > 0 && (e.Kind == alerting.Rise || e.Kind == alerting.Fall)
	})
	if i < 0 || p.monitor == nil {
		return 0, event.Reject(event.BadCommand, "%q has no open rise or fall whose level could be accepted", p.ID)
	}
	rule := p.monitor.rule
	if rule.Describe(&p.Baseline).Source == "carried" {
		return 0, event.Reject(event.BadCommand, "the events of %q carry their expected counts, so a new level must come from their producer", p.ID)
	}
	var point baseline.Point
	_ = rule.Predict(&point, &p.Baseline, &event.Event{Time: p.Latest.Time, Timed: p.Latest.Time != 0}) // only its source matters
	if rule.CanAccept(&p.Baseline, &point) {
		return 0, nil
	}
	change := p.Charts[i].Episode.Change
	return p.Latest.Mu0 * max(change.Observed, 0.5) / change.Expected, nil // half a count keeps the mean above 0
}

// acceptLevel follows a newLevel without an error.
func (f *Fleet) acceptLevel(p *Process) {
	mu0, _ := p.newLevel()
	if mu0 > 0 {
		f.rebaseline(p, mu0)
		return
	}
	f.stopCharts(p, alerting.Rebaselined)
	p.monitor.rule.Accept(&p.Baseline)
}

// Await adds a process that has a baseline of its own and has never reported, so that its silence can be raised.
func (f *Fleet) Await(id string, now time.Time) {
	m := f.plan.fitted[id]
	if m == nil || f.processes[id] != nil {
		return
	}
	p := &Process{ID: id, monitor: m}
	p.Rule, p.Latest.Seen = m.rule.Fingerprint, now.UnixMilli()
	f.add(p)
	f.Out.change(p)
	f.nextSweep = 0
}

// Expected returns the processes that have a baseline of their own, and raise a silence.
func (p *Plan) Expected() (ids []string) {
	for id, m := range p.fitted {
		if m.ExpectEvery > 0 {
			ids = append(ids, id)
		}
	}
	return ids
}
