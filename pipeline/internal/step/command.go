package step

import (
	"cmp"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/state"
)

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
	if err := f.review(p); err != nil {
		return err
	}
	if e.Action == event.Accept {
		if err := p.whyNotAccept(); err != nil {
			return err
		}
	}
	given, before := max(0, at.Timestamp), len(f.Out.Alarms)
	if e.Action == event.Pause {
		if err := p.whyNotPause(terms, given); err != nil {
			return err
		}
	}
	p.Latest.Offset = at.Offset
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
	f.nextSweep = 0 // a silence or a pause may now be due at another time
	annotate(f.Out.Alarms[before:], terms.Note)
	p.dateEnds(f.Out.Alarms[before:], given)
	if e.Action == event.Rebaseline || len(f.Out.Alarms) > before {
		return f.seal(p)
	}
	return nil
}

// log enters a command. A rebaseline without a note is left out, so that its record stays as earlier releases read it.
func (p *Process) log(action event.Action, terms event.Terms, given int64) {
	const mostKept = 20
	if action == event.Forget || action == event.Rebaseline && terms.Note == "" {
		return
	}
	entry := state.Entry{Command: action.CommandName(), Note: terms.Note, By: terms.By, Time: cmp.Or(given, p.Latest.Time), N: p.N}
	for _, e := range OpenEpisodes(&p.Process) {
		entry.Episodes = append(entry.Episodes, history.ShortID(e.ID))
	}
	if terms.Episode != "" {
		entry.Episodes = []string{history.ShortID(terms.Episode)}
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

// OpenEpisodes returns those of a process's charts, and its silence.
func OpenEpisodes(p *state.Process) (open []*alerting.Episode) {
	for _, track := range p.Charts {
		if track.Episode != nil {
			open = append(open, track.Episode)
		}
	}
	if p.Silence != nil {
		open = append(open, p.Silence)
	}
	return open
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
