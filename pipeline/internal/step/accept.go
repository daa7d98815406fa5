package step

import (
	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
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

// relearns reports whether a process takes on a level by learning afresh. A stated mean would lose its spread.
func (p *Process) relearns() bool {
	rule := p.monitor.rule
	return rule.Describe(&p.Baseline).Source != "pinned" && rule.Describe(new(baseline.State)).Source == "warming-up"
}

// shiftedMean returns mu0 at the level of the open rise or fall. Half a count keeps it above 0.
func (p *Process) shiftedMean() float64 {
	change := Shift(&p.Process).Change
	return p.Latest.Mu0 * max(change.Observed, 0.5) / change.Expected
}

// acceptLevel makes the level of an open rise or fall the normal one.
func (f *Fleet) acceptLevel(p *Process) {
	switch rule := p.monitor.rule; {
	case rule.HoldsLevel(&p.Baseline):
		f.stopCharts(p, alerting.Rebaselined)
		rule.Accept(&p.Baseline)
	case p.relearns():
		f.rebaseline(p, 0)
	default:
		f.rebaseline(p, p.shiftedMean())
	}
}

func (p *Process) describeAcceptance() string {
	switch {
	case p.whyNotAccept() != nil:
		return ""
	case p.monitor.rule.HoldsLevel(&p.Baseline):
		return "moves the baseline to the level of the episode's counts. The calendar stays, and learning goes on"
	case p.relearns():
		return "learns the baseline afresh. The charts begin again after its warm-up"
	}
	return "expects " + plain.Number(p.shiftedMean()/p.Latest.Mu0) + " times as many counts from now on, as there have been since the onset"
}
