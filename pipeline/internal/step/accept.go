package step

import (
	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
	"github.com/steinwatch/steinwatch/state"
)

// Shift returns a process's open rise or fall, or nil.
func Shift(p *state.Process) *alerting.Episode {
	for _, e := range OpenEpisodes(p) {
		if e.Change.N > 0 && (e.Kind == alerting.Rise || e.Kind == alerting.Fall) {
			return e
		}
	}
	return nil
}

// whyNotAccept returns the rejection of an operator's accept, if it is due one.
func (p *Process) whyNotAccept() error {
	if p.monitor == nil || Shift(&p.Process) == nil {
		return event.Reject(event.BadCommand, "%q has no open rise or fall whose level could be accepted", p.ID)
	}
	if p.monitor.rule.Describe(&p.Baseline).Source == "carried" {
		return event.Reject(event.BadCommand, "the events of %q carry their expected counts, so a new level must come from their producer", p.ID)
	}
	return nil
}

// acceptLevel makes the level of an open rise or fall the normal one.
func (f *Fleet) acceptLevel(p *Process) {
	rule := p.monitor.rule
	switch {
	case rule.HoldsLevel(&p.Baseline):
		f.stopCharts(p, alerting.Rebaselined)
		rule.Accept(&p.Baseline)
	case rule.Describe(&p.Baseline).Source != "pinned" && rule.Describe(new(baseline.State)).Source == "warming-up":
		f.rebaseline(p, 0) // a stated mean would lose the spread that was learned
	default:
		change := Shift(&p.Process).Change
		f.rebaseline(p, p.Latest.Mu0*max(change.Observed, 0.5)/change.Expected) // half a count keeps the mean above 0
	}
}
