// Package baseline owns what a process's counts are like in control, and how
// each count is put on the Poisson scale that the charts run on.
package baseline

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/calendar"
	"github.com/steinwatch/steinwatch/internal/process/limits"
)

// A mode is how a rule finds the mean.
type mode uint8

const (
	stated         mode = iota // it is as the config or the baselines file says
	learnsLevel                // learn: level
	learnsCalendar             // learn: auto
)

// A Rule is what a monitor, or a baselines file, says about a baseline. It never changes.
type Rule struct {
	// Fingerprint differs when the stated baseline does.
	Fingerprint uint32

	mode    mode
	monitor *config.Monitor
	stated  *config.Baseline
	season  *season
	trend   *trend
	// zone is the monitor's.
	zone     *time.Location
	settings calendar.Settings
	// plain says that counts at exposure 1 are the paper's own case.
	plain bool
}

// NewRule returns the rule for a baseline that is charted as a monitor says.
func NewRule(m *config.Monitor, b *config.Baseline) *Rule {
	r := &Rule{mode: modeOf(m, b), monitor: m, stated: b, trend: newTrend(b.Trend)}
	zone := zoneName(m, b)
	if b.Season != nil {
		r.season = newSeason(b.Season, cmp.Or(b.Season.TimeZone, zone))
	}
	r.zone = loadZone(zone)
	r.settings = calendar.Settings{
		WarmUp: b.WarmUp, MostTrend: math.Log1p(*m.MaxTrend), Adapts: !m.AcceptAfter.Never, Binomial: b.Model == chart.Binomial,
		Zone: crc32.ChecksumIEEE([]byte(r.zone.String())),
	}
	switch {
	case b.Model == chart.Binomial, b.Model == chart.Poisson && b.Mu0 == 0:
		r.settings.Dispersion = 1
	case b.Mu0 == 0: // beside a mu0, the dispersion is only where learning starts
		r.settings.Dispersion = b.Dispersion
	}

	family := b.Model
	if b.Mu0 > 0 {
		family = cmp.Or(family, chart.Poisson)
	}
	r.Fingerprint = fingerprint(family, b, zone)
	constant := b.Season == nil && b.Trend == nil && b.Autocorrelation == 0
	r.plain = r.mode == stated && family == chart.Poisson && constant && limits.Serves(m, b.Mu0)
	return r
}

// ZoneOf returns the zone whose clocks a monitor follows.
func ZoneOf(m *config.Monitor) *time.Location { return loadZone(zoneName(m, &m.Baseline)) }

func zoneName(m *config.Monitor, b *config.Baseline) string {
	if b.Season == nil {
		return m.TimeZone
	}
	return cmp.Or(m.TimeZone, b.Season.TimeZone)
}

func modeOf(m *config.Monitor, b *config.Baseline) mode {
	switch {
	case m.Learn == config.LearnAuto:
		return learnsCalendar
	case b.Mu0 > 0:
		return stated
	case m.Learn == config.LearnLevel:
		return learnsLevel
	}
	return learnsCalendar
}

// fingerprint is stored in records, so its text must stay as it is. The mode is
// no part of it: what one learner knows is handed to the other.
func fingerprint(family chart.Family, b *config.Baseline, zone string) uint32 {
	text := fmt.Append(nil, family, b.Mu0, b.Dispersion)
	if s := b.Season; s != nil {
		text = fmt.Append(text, cmp.Or(s.TimeZone, zone), s.Hour, s.Weekday, s.Annual)
	}
	if b.Trend != nil {
		text = fmt.Append(text, " trend ", *b.Trend)
	}
	if b.Autocorrelation != 0 {
		text = fmt.Append(text, " autocorrelation ", b.Autocorrelation)
	}
	return crc32.ChecksumIEEE(text)
}
