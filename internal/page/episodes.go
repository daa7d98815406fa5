package page

import (
	"cmp"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
)

// An Episode is one that is open, or has ended.
type Episode struct {
	// ID is enough of the episode's to tell it from the others of its process.
	ID       string            `json:"id"`
	Chart    string            `json:"chart"`
	Kind     alerting.Kind     `json:"kind"`
	Severity alerting.Severity `json:"severity"`
	Onset    alerting.Onset    `json:"onset"`
	Fired    alerting.Onset    `json:"fired"`
	// Ended and Reason are absent while it is open.
	Ended  alerting.Onset  `json:"ended,omitzero"`
	Reason alerting.Reason `json:"reason,omitempty"`
	// Ratio is the counts from the onset to the end, or to the latest, over the expected ones.
	Ratio *float64 `json:"ratio,omitempty"`
	// Finding is what its firing alarm said, where that is still known.
	Finding string `json:"finding,omitempty"`
	// Inside is how many counts in a row have been inside the limits.
	Inside int    `json:"inside,omitempty"`
	Notes  []Note `json:"notes,omitempty"`
	// Members are those of a roll-up that contribute most to it, where that is still known.
	Members []alerting.Contribution `json:"members,omitempty"`
}

// A Note is an operator's command, and what they said with it.
type Note struct {
	Command string    `json:"command"`
	Text    string    `json:"text,omitempty"`
	By      string    `json:"by,omitempty"`
	Time    time.Time `json:"time,omitzero"`
	// Episodes are the IDs of those that it is about.
	Episodes []string `json:"episodes,omitempty"`
}

// A Pause is one that is in force, or planned. Without an Until it lasts until a resume.
type Pause struct {
	From    time.Time `json:"from,omitzero"`
	Until   time.Time `json:"until,omitzero"`
	Planned bool      `json:"planned,omitempty"`
}

// SetEpisodes gives a process its episodes, newest first, each with the notes about it.
func (p *Process) SetEpisodes(episodes []Episode) {
	slices.SortStableFunc(episodes, func(a, b Episode) int { return cmp.Compare(b.Fired.N, a.Fired.N) })
	for i := range episodes {
		e := &episodes[i]
		e.Notes = nil
		for _, note := range p.Notes {
			if note.Text != "" && slices.Contains(note.Episodes, e.ID) {
				e.Notes = append(e.Notes, note)
			}
		}
	}
	p.Episodes = episodes
}

// Open returns the episodes that have not ended, worst first.
func (p Process) Open() []Episode {
	open := slices.DeleteFunc(slices.Clone(p.Episodes), func(e Episode) bool { return e.Reason != "" })
	slices.SortStableFunc(open, func(a, b Episode) int { return compareEpisodes(&a, &b) })
	return open
}

// Worst returns the worst of all its episodes, or nil.
func (p Process) Worst() *Episode {
	if len(p.Episodes) == 0 {
		return nil
	}
	return new(slices.MinFunc(p.Episodes, func(a, b Episode) int { return compareEpisodes(&a, &b) }))
}

// MarkHeldBack marks the points that left a chart outside its limits, and opened no episode as they were below MinCount.
func (p *Process) MarkHeldBack() {
	for i := range p.Points {
		point := &p.Points[i]
		isTrivial := point.Expected > 0 && max(float64(point.Count), float64(point.Expected)) < float64(p.MinCount)
		point.HeldBack = isTrivial && slices.ContainsFunc(p.Charts, func(c Chart) bool { return c.isQuietlyOutside(i, point.N) })
	}
}

func (c *Chart) isQuietlyOutside(i int, n int64) bool {
	if i >= len(c.Statistics) || c.Statistics[i] == nil || c.Firing[i] {
		return false
	}
	lower, upper := c.Lower, c.Upper
	for _, run := range c.Runs {
		if run.N <= n {
			lower, upper = run.Lower, run.Upper
		}
	}
	statistic := *c.Statistics[i]
	return lower != nil && statistic < float32(*lower) || upper != nil && statistic > float32(*upper)
}

// HeldBack returns the points that are.
func (p Process) HeldBack() []Point {
	return slices.DeleteFunc(slices.Clone(p.Points), func(point Point) bool { return !point.HeldBack })
}
