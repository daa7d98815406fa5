package web

import (
	"cmp"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/process/history"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

// EpisodeOf returns the episode that a firing alarm opened.
func EpisodeOf(a *alerting.Alarm) page.Episode {
	fired := alerting.Onset{N: a.N, Time: a.Time}
	return page.Episode{
		ID: history.ShortID(a.Episode), Chart: a.Chart, Kind: a.Kind, Severity: cmp.Or(a.Severity, alerting.Warning),
		Onset: cmp.Or(a.Onset, fired), Fired: fired, Ratio: a.Ratio, Finding: page.Finding(a), Members: a.Members,
	}
}

// episodesOf returns a process's open episodes, and the past ones of its history.
func episodesOf(found *step.Inspection) (all []page.Episode) {
	for i := range found.Firing {
		open := EpisodeOf(&found.Firing[i])
		open.Inside = found.Inside[open.Chart]
		all = append(all, open)
	}
	for _, past := range slices.Backward(found.Past) {
		if !slices.ContainsFunc(all, func(e page.Episode) bool { return e.ID == past.ID }) { // a correction may have opened it again
			all = append(all, pastEpisode(past))
		}
	}
	return all
}

func pastEpisode(e history.Episode) page.Episode {
	moment := func(m history.Moment) alerting.Onset { return alerting.Onset{N: m.N, Time: step.Instant(m.Time)} }
	past := page.Episode{
		ID: e.ID, Chart: e.Chart, Kind: alerting.Kind(e.Kind), Severity: alerting.Warning, Reason: alerting.Reason(e.Reason),
		Onset: moment(e.Onset), Fired: moment(e.Fired), Ended: moment(e.Ended),
	}
	if e.Critical {
		past.Severity = alerting.Critical
	}
	if past.Kind != alerting.Silence {
		past.Ratio = new(float64(e.Ratio))
	}
	return past
}

// notesOf returns a logbook's entries, newest first.
func notesOf(book *state.Logbook) (notes []page.Note) {
	if book == nil {
		return nil
	}
	for _, e := range slices.Backward(book.Entries) {
		notes = append(notes, page.Note{Command: e.Command, Text: e.Note, By: e.By, Time: step.Instant(e.Time), Episodes: e.Episodes})
	}
	return notes
}

// pausesOf returns the pause that is in force at a time, and those that are still to come.
func pausesOf(book *state.Logbook, now time.Time) (pauses []page.Pause) {
	if book == nil {
		return nil
	}
	if p, ok := step.PauseInForce(book, now.UnixMilli()); ok {
		pauses = append(pauses, page.Pause{From: step.Instant(p.From), Until: step.Instant(p.Until)})
	}
	for _, p := range book.Pauses {
		if p.From > now.UnixMilli() && !p.Holding && (p.Until == 0 || p.Until > p.From) {
			pauses = append(pauses, page.Pause{From: step.Instant(p.From), Until: step.Instant(p.Until), Planned: true})
		}
	}
	return pauses
}

func wasPaused(book *state.Logbook, at int64) bool {
	return book != nil && slices.ContainsFunc(book.Pauses, func(p state.Pause) bool { return step.Took(p, at, at+1) })
}
