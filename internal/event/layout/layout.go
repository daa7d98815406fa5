// Package layout owns the way from the values in a record to its events: which
// fields name the process, which hold counts, and what a change to a row withdraws.
package layout

import (
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/envelope"
)

// A Layout says where the records of a topic or a file keep their events, in any format.
type Layout struct {
	Validator event.Validator
	// Template is nil where the key names the process.
	Template *event.Template

	names          event.Names
	each, envelope string
	counts         []string
}

// New returns the layout of some settings, for the monitors that its events go to.
func New(settings config.TopicEvents, monitors []config.Monitor) (*Layout, error) {
	unit, err := event.ParseTimeUnit(settings.TimeUnit)
	if err != nil {
		return nil, err
	}
	template, err := event.ParseTemplate(settings.Process)
	if err != nil {
		return nil, err
	}
	l := &Layout{Template: template, names: event.Names(settings.Fields), each: settings.Each}
	l.Validator = event.Validator{
		TimeUnit: unit, NeedsExposure: settings.Fields.Exposure != "",
		Records: tallies(monitors, config.TallyRecords), Counters: tallies(monitors, config.TallyCounter),
	}
	if settings.Envelope != "none" {
		l.envelope = settings.Envelope
	}
	if settings.Counts != nil {
		l.counts = (*settings.Counts)[:min(len(*settings.Counts), event.MaxCounts)]
	}
	return l, nil
}

func tallies(monitors []config.Monitor, how config.Tally) bool {
	return slices.ContainsFunc(monitors, func(m config.Monitor) bool { return m.Tally == how })
}

// IsPlain reports whether a record is one event of its key's process, in no envelope.
func (l *Layout) IsPlain() bool { return l.isSingle() && l.envelope == "" }

func (l *Layout) isSingle() bool {
	return l.Template == nil && l.each == "" && len(l.counts) == 0 && l.envelope != "debezium"
}

// IsKeyedByRow reports whether a record's key stands for its id.
func (l *Layout) IsKeyedByRow() bool {
	return l.envelope == "debezium" && l.Template != nil && l.names.ID == ""
}

// paths are those in a row, or in one of its elements.
func (l *Layout) paths() event.Paths {
	paths := l.names.Paths()
	if l.envelope == "cloudevents" { // which have an id of their own
		paths[event.IDField] = l.names.ID
	}
	if l.Template != nil {
		paths[event.ProcessField] = l.Template.Constant() // to notice that its braces were forgotten
		copy(paths[event.FirstPart:], l.Template.Paths)
	}
	if len(l.counts) > 0 {
		paths[event.CountField] = ""
		copy(paths[event.FirstCount:], l.counts)
	}
	return paths
}

// inElements returns paths that enter each element. They may have begun with the array's own.
func (l *Layout) inElements(paths event.Paths) event.Paths {
	if l.each == event.WholeRecord {
		return paths.Under(event.EveryElement)
	}
	for slot, path := range paths {
		paths[slot] = strings.TrimPrefix(path, l.each+".")
	}
	return paths.Under(l.each + event.EveryElement)
}

// Needed returns the fields that a schema must have, each with the paths at which it may be.
func (l *Layout) Needed() (fields [][]string) {
	n := l.names
	paths := l.paths()
	paths[event.TimeField], paths[event.ExposureField], paths[event.IDField], paths[event.ExpectedField] = n.Time, n.Exposure, n.ID, n.Expected
	paths[event.ProcessField] = n.Process
	if l.Validator.Records && n.Count == "" {
		paths[event.CountField] = ""
	}
	places := []event.Paths{paths}
	if l.each != "" {
		places = []event.Paths{l.inElements(paths), paths}
	}
	for slot, path := range paths {
		if path == "" {
			continue
		}
		var field []string
		for _, place := range places {
			if l.envelope == "debezium" {
				place = place.Under(envelope.After)
			}
			field = append(field, place[slot])
		}
		fields = append(fields, field)
	}
	return fields
}
