package bucket

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
)

// The stated limits of one process.
const (
	// MaxAhead is the most buckets that hold records dated ahead of the process's others.
	MaxAhead = 64
	// MaxIDs is the most ids in the buckets that can still change.
	MaxIDs = 100_000
	// MaxMembers is the most processes in a roll-up.
	MaxMembers = 5000
	// MaxZeros is the most empty buckets in a row that count as zeros.
	MaxZeros = 100_000
)

const usualRevise = 2

// A Rule says how a process's records become counts. It never changes.
type Rule struct {
	Grid
	Period config.Period
	// Layout differs when the counts would mean something else.
	Layout uint32
	Revise int64
	// RollsUp says that the records are other processes', each with a kind of its own.
	RollsUp bool

	kind        kind
	expectEvery int64
	rules       *Rules
	monitor     *config.Monitor
}

// A kind is how one source's records are tallied.
type kind struct {
	tally tally
	// zeros says that it sends nothing when it has nothing to count.
	zeros bool
}

// A tally is stored, so its numbers must stay.
type tally byte

const (
	sum tally = iota
	records
	counter
)

func kindOf(t config.Tally, absent config.Absent) kind {
	k := kind{zeros: absent == config.AbsentZero || absent == "" && t == config.TallyRecords}
	switch t {
	case config.TallyRecords:
		k.tally = records
	case config.TallyCounter:
		k.tally = counter
	default:
	}
	return k
}

// Rules are those of a config.
type Rules struct {
	config *config.Config
	// These follow the config's monitors. A rule is nil for one without a bucket.
	rules []*Rule
	zones []*time.Location
}

// NewRules returns those of a config that has been checked.
func NewRules(cfg *config.Config) *Rules {
	r := &Rules{config: cfg, rules: make([]*Rule, len(cfg.Monitors))}
	for i := range cfg.Monitors {
		m := &cfg.Monitors[i]
		r.zones = append(r.zones, baseline.ZoneOf(m))
		if !m.Bucket.IsZero() {
			r.rules[i] = r.newRule(m, r.zones[i], m.Bucket, m.Revise, &m.Buckets)
		}
	}
	return r
}

// OfMonitor returns the rule of a monitor by its index, or nil if it has no bucket.
func (r *Rules) OfMonitor(i int) *Rule { return r.rules[i] }

func (r *Rules) newRule(m *config.Monitor, zone *time.Location, period config.Period, revise *int, starts *config.Buckets) *Rule {
	rule := &Rule{
		Grid: NewGrid(period, zone, starts), Period: period, Revise: int64(*cmp.Or(revise, new(usualRevise))),
		kind: kindOf(m.Tally, m.Absent), expectEvery: time.Duration(m.ExpectEvery).Milliseconds(), rules: r, monitor: m,
	}
	// This text is stored as its checksum, so it must stay as it is.
	rule.Layout = crc32.ChecksumIEEE(fmt.Append(nil, period, " ", zone, " ", rule.origin, rule.kind.tally))
	return rule
}
