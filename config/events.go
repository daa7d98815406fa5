package config

import (
	"reflect"
	"regexp"

	"github.com/steinwatch/steinwatch/internal/event"
)

// Events says how to read a record.
type Events struct {
	// IDWindow is how many of a process's latest ids are checked for a repeat.
	IDWindow int    `yaml:"id_window"`
	Fields   Fields `yaml:"fields"`
	// TimeUnit is what a time that is a number counts since 1970, from "days" to
	// "nanoseconds". Left empty, the number's size tells.
	TimeUnit string `yaml:"time_unit"`
	// Process names the process from fields, whatever the key is, as in "{site}/{ward}".
	Process string `yaml:"process"`
	// Each is the path of an array, or "." for the record, whose every element is an event.
	Each string `yaml:"each"`
	// Counts are the paths of several counts, each of a process that ends in the field's name.
	Counts   *[]string `yaml:"counts"`
	Encoding `yaml:",inline"`
	// Topics has the settings of the topics that differ, with the others of
	// Events filled in. It is a pointer so that Events can be compared.
	Topics *map[string]TopicEvents `yaml:"topics"`
}

// TopicEvents are those settings of [Events] that a topic can have for itself.
type TopicEvents struct {
	Fields   Fields    `yaml:"fields"`
	TimeUnit string    `yaml:"time_unit"`
	Process  string    `yaml:"process"`
	Each     string    `yaml:"each"`
	Counts   *[]string `yaml:"counts"`
	Encoding `yaml:",inline"`
}

// ForTopic returns the settings that hold on a topic, and the common ones for "".
func (e *Events) ForTopic(name string) TopicEvents {
	if e.Topics != nil && name != "" {
		if own, ok := settingsFor(*e.Topics, name); ok {
			return own
		}
	}
	return e.common()
}

func (e *Events) common() TopicEvents {
	return TopicEvents{Fields: e.Fields, TimeUnit: e.TimeUnit, Process: e.Process, Each: e.Each, Counts: e.Counts, Encoding: e.Encoding}
}

// Fields say what producers call an event's fields. A dot steps into an object
// and [0] into an array, and an empty name is the field's own.
type Fields struct {
	Process  string `yaml:"process"`
	Count    string `yaml:"count"`
	Time     string `yaml:"time"`
	Exposure string `yaml:"exposure"`
	Expected string `yaml:"expected"`
	ID       string `yaml:"id"`
}

const maxIDWindow = 1000

func defaultEvents() Events { return Events{IDWindow: 32} }

func (e *Events) check(p place, kafka *Kafka) {
	if e.IDWindow < 0 || e.IDWindow > maxIDWindow {
		p.key("id_window").fail("must be from 0 to %d ids, not %d", maxIDWindow, e.IDWindow)
	}
	common := e.common()
	common.check(p)
	if e.Topics == nil {
		return
	}
	for name := range *e.Topics {
		at := p.key("topics").key(name)
		if !kafka.mayRead(name) {
			at.fail("is not one of kafka.topics")
		}
		own := common
		at.fill(reflect.ValueOf(&own).Elem())
		own.check(at)
		(*e.Topics)[name] = own
	}
}

func (t *TopicEvents) check(p place) {
	if _, err := event.ParseTimeUnit(t.TimeUnit); err != nil {
		p.key("time_unit").fail("%v", err)
	}
	t.Fields.check(p.key("fields"), t.Envelope)
	t.Encoding.check(p)
	if _, err := event.ParseTemplate(t.Process); err != nil {
		p.key("process").fail("%v", err)
	}
	if err := event.CheckArrayPath(t.Each); err != nil {
		p.key("each").fail("%v", err)
	}
	if counts := p.key("counts"); counts.given() {
		checkCounts(*t.Counts, counts)
		if len(*t.Counts) > 0 && p.key("fields").key("count").given() {
			counts.fail("give counts or fields.count, not both")
		}
	}
}

func checkCounts(paths []string, p place) {
	if len(paths) > event.MaxCounts {
		p.fail("must be at most %d fields, not %d", event.MaxCounts, len(paths))
		return
	}
	for i, path := range paths {
		if err := event.CheckPath(path); err != nil {
			p.item(i).fail("%v", err)
		}
		if err := event.CheckCountName(paths, i); err != nil {
			p.item(i).fail("%v", err)
		}
	}
}

// changePrefix is the way into the row of one of Debezium's changes.
var changePrefix = regexp.MustCompile(`^(payload\.)?(after|before)\.`)

func (f *Fields) check(p place, envelope string) {
	for _, field := range []struct{ key, path string }{
		{"process", f.Process}, {"count", f.Count}, {"time", f.Time}, {"exposure", f.Exposure}, {"expected", f.Expected}, {"id", f.ID},
	} {
		if err := event.CheckPath(field.path); err != nil {
			p.key(field.key).fail("%v", err)
		}
		if prefix := changePrefix.FindString(field.path); prefix != "" && envelope == "debezium" {
			p.key(field.key).fail("with envelope: debezium, paths start inside the row: leave out %q", prefix)
		}
	}
}
