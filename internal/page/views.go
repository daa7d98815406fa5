package page

import (
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
)

// The views' JSON is the API, so its field names are promises.

// An Overview is the first page. Health and Board are nil during a search.
type Overview struct {
	Query  string
	Health *health.Summary
	// RekeyTopic is the internal one of the Health's topics, or "".
	RekeyTopic string
	Board      *Board
	Paused     Paused
	Processes  List
}

// Paused is how many processes are, how many of them until a resume, and the first few.
type Paused struct {
	Total, Endless int
	First          []PausedProcess
}

// A PausedProcess is one with its pause in force.
type PausedProcess struct {
	Process, Topic string
	Pause
}

// Firing is some of the open episodes, newest first.
type Firing struct {
	Alarms []alerting.Alarm `json:"alarms"`
	Total  int64            `json:"total"`
	Next   string           `json:"next_cursor,omitempty"`
}

// A List is some of the processes. Total counts all, whatever was searched for.
type List struct {
	Processes []Row  `json:"processes"`
	Total     int64  `json:"total"`
	Next      string `json:"next_cursor,omitempty"`
}

// A Row is a process at its latest event.
type Row struct {
	Process string `json:"process"`
	Topic   string `json:"topic"`
	// Origin is what people call the topic.
	Origin string `json:"-"`
	// Status is ok, firing, learning, paused or unreadable.
	Status   string    `json:"status"`
	N        int64     `json:"n"`
	Time     time.Time `json:"time,omitzero"`
	Count    int64     `json:"count"`
	Expected float64   `json:"expected,omitempty"`
	// Special says that it fell on a special day, and was not charted.
	Special bool `json:"special,omitempty"`
	// Incomplete says that it is a bucket that the feed left so, and was not charted.
	Incomplete bool `json:"incomplete,omitempty"`
}

// A Process is one process's page.
type Process struct {
	Row
	Monitor     string                `json:"monitor,omitempty"`
	Labels      map[string]string     `json:"labels,omitempty"`
	Baseline    *baseline.Description `json:"baseline,omitempty"`
	Firing      []alerting.Alarm      `json:"firing,omitempty"`
	Warnings    []string              `json:"warnings,omitempty"`
	Points      []Point               `json:"points,omitempty"`
	Charts      []Chart               `json:"charts,omitempty"`
	Frequencies []Frequency           `json:"frequencies,omitempty"`
	Unit        Unit                  `json:"unit,omitzero"`
	// Episodes are the open ones and the latest past ones, and Notes the latest commands. Both are newest first.
	Episodes   []Episode   `json:"episodes,omitempty"`
	Notes      []Note      `json:"notes,omitempty"`
	Pauses     []Pause     `json:"pauses,omitempty"`
	OpenBucket *OpenBucket `json:"open_bucket,omitempty"`
	Members    *Members    `json:"members,omitempty"`

	MinCount     int64 `json:"-"`
	ResolveAfter int   `json:"-"`
	// Rebased says that the baseline has changed since the latest count was judged.
	Rebased bool `json:"-"`
	// Actions is nil unless the page may act.
	Actions *Actions `json:"-"`

	// MappedTo is the Poisson mean that the charts run at, if they do not take the counts as they are.
	MappedTo float64 `json:"-"`

	// Only a fit's report has a verdict and facts.
	Headline string      `json:"-"`
	Facts    [][2]string `json:"-"`
}

// Actions are what a process's page offers.
type Actions struct {
	// Accept says what accepting the open episode's level would do, or is "" if there is none.
	Accept string
	// Pending says that a command has just been sent, and has not taken effect yet.
	Pending bool
}

// A Point is one counted event.
type Point struct {
	N          int64     `json:"n"`
	Time       time.Time `json:"time,omitzero"`
	Count      int64     `json:"count"`
	Expected   float32   `json:"expected,omitempty"`
	Band       *Band     `json:"band,omitempty"`
	Special    bool      `json:"special,omitempty"`
	Incomplete bool      `json:"incomplete,omitempty"`
	// Exposure is kept only for a unit.
	Exposure float32 `json:"exposure,omitempty"`
	Paused   bool    `json:"paused,omitempty"`
	// HeldBack says that it left a chart outside, and that min_count kept that from firing.
	HeldBack bool `json:"held_back,omitempty"`
}

// A Band holds about 95% of the counts in control. Both ends are inside.
type Band struct {
	Low  int64 `json:"low"`
	High int64 `json:"high"`
}

// A Chart is where one chart stands, and where it stood at each point.
type Chart struct {
	Chart     string   `json:"chart"`
	Statistic float64  `json:"statistic"`
	Lower     *float64 `json:"lower,omitempty"`
	Upper     *float64 `json:"upper,omitempty"`
	// Statistics are null from before the chart's latest start, except in a report, which has its Runs.
	Statistics []*float32 `json:"statistics,omitempty"`
	Firing     []bool     `json:"firing,omitempty"`
	Runs       []Run      `json:"runs,omitempty"`
}

// A Run is a chart's limits from one start to the next.
type Run struct {
	// N is its first event.
	N     int64    `json:"n"`
	Lower *float64 `json:"lower,omitempty"`
	Upper *float64 `json:"upper,omitempty"`
}

// A Frequency says how many of the points had a count in a range, and how many should have.
type Frequency struct {
	Counts   string  `json:"counts"`
	Observed int     `json:"observed"`
	Expected float64 `json:"expected"`
}
