package pipeline

import (
	"fmt"
	"strings"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

func (r *replay) summarise() {
	counted := plain.Count(advanced(r.outcomes), "event", "events")
	if buckets := advanced(r.buckets); buckets > 0 {
		counted += " in " + plain.Count(buckets, "bucket", "buckets")
	}
	r.Note(counted + " of " + plain.Count(r.fleet.Len(), "process", "processes") + " raised " + plain.Count(r.episodes, "alarm", "alarms") + ".")
	r.noteOutcomes(r.buckets, [step.Outcomes][2]string{
		step.Learning: {"bucket went to learning a baseline, and was not charted.", "buckets went to learning a baseline, and were not charted."},
		step.Special:  {"bucket fell on a special day, and was not charted.", "buckets fell on special days, and were not charted."},
		step.Paused:   {"bucket fell in a pause, and was not charted.", "buckets fell in a pause, and were not charted."},
		step.Partial:  {"bucket was not charted, as the file covers only part of it.", "buckets were not charted, as the file covers only part of each."},
	})
	r.noteOutcomes(r.outcomes, [step.Outcomes][2]string{
		step.Corrected: {"event came late or replaced another, and corrected its bucket.", "events came late or replaced others, and corrected their buckets."},
		step.Learning:  {"event went to learning a baseline, and was not charted.", "events went to learning a baseline, and were not charted."},
		step.Special:   {"event fell on a special day, and was not charted.", "events fell on special days, and were not charted."},
		step.Paused:    {"event fell in a pause, and was not charted.", "events fell in a pause, and were not charted."},
		step.Late:      {"event came late, and was counted as it arrived.", "events came late, and were counted as they arrived."},
		step.Repeated:  {"event repeated an id, and was skipped.", "events repeated an id, and were skipped."},
		step.Missing:   {"value was missing, and was not taken for zero.", "values were missing, and were not taken for zero."},
		step.Unmatched: {"event matched no monitor.", "events matched no monitor."},
	})
}

// noteOutcomes takes the words for one and for several of each outcome that is worth a note.
func (r *replay) noteOutcomes(counts [step.Outcomes]int64, wording [step.Outcomes][2]string) {
	for outcome, words := range wording {
		if n := counts[outcome]; n > 0 && words[0] != "" {
			r.Note(plain.Count(n, words[0], words[1]))
		}
	}
}

func advanced(counts [step.Outcomes]int64) (sum int64) {
	for outcome := range step.Outcomes {
		if outcome.Advanced() {
			sum += counts[outcome]
		}
	}
	return sum
}

// advise says what the baselines were not yet, or not at all, able to do.
func (r *replay) advise(cfg *config.Config) {
	s := r.fleet.Summarise()
	counts := r.outcomes
	if advanced(r.buckets) > 0 {
		counts = r.buckets
	}
	if s.Charted == 0 && counts[step.Counted] == 0 && counts[step.Learning] > 0 && s.Monitor != nil {
		const tooShort = "Nothing was charted: a baseline is learned from the first %d events, and no process has more than %d."
		r.Note(fmt.Sprintf(tooShort, s.Monitor.WarmUp, s.MostEvents) + r.remedies(s, cfg))
		return
	}
	if counts[step.Learning] > counts[step.Counted]+counts[step.Late] && s.Monitor != nil {
		r.Note("Most of the file was not watched, as no change is seen while a baseline is learned." + r.remedies(s, cfg))
	}
	if s.Young > 0 {
		r.Note(fmt.Sprintf("%s still young, so expect more false alarms than designed for now (%q: %s).",
			plain.Count(s.Young, "baseline is", "baselines are"), s.FirstYoung, s.WhyYoung))
	}
	if s.Sparse > 0 {
		r.Note(plain.Count(s.Sparse, "process is", "processes are") +
			" charted at a mean below 0.1 per event, where long rows of zeros are normal, so the default set drops abc-log there.")
	}
}

// remedies names the flags that would have more of a short file charted, except those that are given.
func (r *replay) remedies(s step.Summary, cfg *config.Config) string {
	const usualWarmUp, leastWarmUp = 25, 5
	m := s.Monitor
	var ways []string
	if m.Learn != config.LearnLevel {
		ways = append(ways, r.statingTheMean())
	}
	if m.WarmUp == usualWarmUp && s.MostEvents > leastWarmUp {
		fewer := max(leastWarmUp, min(s.MostEvents, usualWarmUp)/2)
		ways = append(ways, fmt.Sprintf("learn it from fewer events with --warm-up %d (warm_up)", fewer))
	}
	if cfg.Baselines == "" {
		ways = append(ways, "fit it to a longer history and give --baselines")
	}
	if len(ways) == 0 {
		return ""
	}
	return " You can " + strings.Join(ways, ", or ") + "."
}

func (r *replay) statingTheMean() string {
	mean := "the mean"
	if r.hasExposure {
		mean += " for each unit of exposure"
	}
	advice := "state " + mean + " with --mu0 (the config's mu0)"
	if r.fleet.Len() > 1 {
		return advice + " if the processes share one"
	}
	return advice
}
