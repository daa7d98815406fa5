package config

import (
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

// Tally says how records make a count.
type Tally string

// The tallies.
const (
	TallySum     Tally = "sum"     // the records' counts, and their exposures, are added up
	TallyRecords Tally = "records" // each record counts as one
	TallyCounter Tally = "counter" // the records are readings of a running total
)

// Absent says what a bucket without records is.
type Absent string

// The meanings of an empty bucket.
const (
	AbsentZero    Absent = "zero"
	AbsentMissing Absent = "missing"
)

// Buckets is the part of a monitor that turns records into one count for each
// period of event time. Without a Bucket, each record is charted as it comes.
type Buckets struct {
	Bucket Period `yaml:"bucket"`
	// Tally left empty is TallySum.
	Tally Tally `yaml:"tally"`
	// Absent left empty is AbsentZero for TallyRecords, and AbsentMissing otherwise.
	Absent Absent `yaml:"absent"`
	// Revise is how many closed buckets can still change. Left nil, it is 2.
	Revise *int `yaml:"revise"`
	// WeekStart is a weekday's name. Left empty, it is monday.
	WeekStart string `yaml:"week_start"`
	// DayStart is how long after midnight a day, or its first bucket, begins.
	DayStart Duration `yaml:"day_start"`
}

const mostRevised = 400

// check lets a config with roll-ups have keys without a bucket, as they may be a roll-up's.
func (b *Buckets) check(p place, hasRollUps bool) {
	if !slices.Contains([]Tally{"", TallySum, TallyRecords, TallyCounter}, b.Tally) {
		p.key("tally").fail("must be sum, records or counter, not %q", b.Tally)
	}
	if !slices.Contains([]Absent{"", AbsentZero, AbsentMissing}, b.Absent) {
		p.key("absent").fail("must be zero or missing, not %q", b.Absent)
	}
	checkRevise(b.Revise, p.key("revise"))
	if _, known := plain.Weekday(b.WeekStart); !known && b.WeekStart != "" {
		p.key("week_start").fail("must be a weekday, such as sunday, not %q", b.WeekStart)
	}
	if start := time.Duration(b.DayStart); start >= 24*time.Hour || start%time.Second != 0 {
		p.key("day_start").fail("must be whole seconds and less than a day, such as 6h")
	}
	if !b.Bucket.IsZero() {
		return
	}
	const needsBucket = "needs a bucket, such as 1d or 1w"
	if b.Tally == TallyRecords && !hasRollUps {
		p.key("tally").fail("records " + needsBucket + ", to count them in")
	}
	given := map[string]bool{"absent": b.Absent != "", "revise": b.Revise != nil, "week_start": b.WeekStart != "", "day_start": b.DayStart != 0}
	for key, isGiven := range given {
		if isGiven && !hasRollUps {
			p.key(key).fail(needsBucket)
		}
	}
}

func checkRevise(buckets *int, p place) {
	if buckets != nil && (*buckets < 0 || *buckets > mostRevised) {
		p.fail("must be from 0 to %d buckets, not %d", mostRevised, *buckets)
	}
}
