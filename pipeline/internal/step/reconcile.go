package step

import (
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/state"
)

// Reconcile brings every process under a plan. New limits keep a chart's state.
// A new baseline, lambda or weight restarts it and resolves its episode.
func (f *Fleet) Reconcile(plan *Plan, now time.Time) {
	f.plan, f.nextSweep = plan, 0
	clear(f.designs)
	for p := range f.processes.each {
		f.reconcile(p, now)
	}
}

func (f *Fleet) reconcile(p *Process, now time.Time) {
	if f.plan.config.History == 0 {
		p.History = nil
	} else if p.History != nil {
		p.History.Reshape(p.History.Charts(), p.History.Charts(), f.plan.config.History)
	}
	m := f.plan.monitorFor(p.ID)
	if p.Silence != nil && (m == nil || m.ExpectEvery == 0) {
		f.resolveSilence(p, alerting.Reconfigured)
		p.Latest.Seen = now.UnixMilli() // a later silence is then another episode
	}
	if m == nil {
		// The baseline stays, so a slip in the config costs no learning.
		f.stopCharts(p, alerting.Reconfigured)
		p.monitor = nil
		return
	}
	f.reconcileCharts(p, m)
	f.followBuckets(p)
}

func (f *Fleet) reconcileCharts(p *Process, m *monitor) {
	p.monitor = m
	if fingerprint := m.rule.Fingerprint; fingerprint != p.Rule {
		f.forgetBaseline(p, alerting.Reconfigured)
		p.Rule = fingerprint
	}
	if p.Mean != 0 && f.startCharts(p, p.Mean) != nil {
		// The new grid leaves this mean out. The next event picks one within it.
		f.stopCharts(p, alerting.Reconfigured)
	}
}

func (f *Fleet) forgetBaseline(p *Process, reason alerting.Reason) {
	f.stopCharts(p, reason)
	p.Process = state.Process{N: p.N, Latest: p.Latest, Rule: p.Rule, Silence: p.Silence, IDs: p.IDs, Logbook: p.Logbook, Sent: p.Sent, Tally: p.Tally}
	f.Out.change(p)
}
