package registry

import (
	"fmt"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/avroevent"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/event/protoevent"
)

// A Schema is what a registry has under one ID, which never changes.
type Schema struct {
	ID uint32
	// Format is as in events.format.
	Format string

	text     string
	avro     *avroevent.Schema
	protobuf *protoevent.File
	// unreadable is why the schema could not be parsed, which no waiting would mend.
	unreadable error
}

func parse(id uint32, stored sr.Schema, references []reference) (s *Schema) {
	s = &Schema{ID: id, text: stored.Schema}
	// Any producer can register a schema, and one that trips a parser must not end every replica.
	defer func() {
		if cause := recover(); cause != nil {
			s.unreadable = fmt.Errorf("the parser failed: %v", cause)
		}
	}()
	switch stored.Type {
	case sr.TypeJSON:
		s.Format = "json"
	case sr.TypeProtobuf:
		s.Format = "protobuf"
		var imports []protoevent.Source
		for _, r := range references {
			imports = append(imports, protoevent.Source{Name: r.name, Text: r.text})
		}
		source := protoevent.Source{Name: fmt.Sprint("schema-", id), Text: stored.Schema}
		s.protobuf, s.unreadable = protoevent.Parse(source, imports...)
	default:
		s.Format = "avro"
		var texts []string
		for _, r := range references {
			texts = append(texts, r.text)
		}
		s.avro, s.unreadable = avroevent.Parse(stored.Schema, texts...)
	}
	return s
}

// Open takes what follows a record's frame, and returns its body and that body's
// schema. The error is a rejection.
func (s *Schema) Open(framed []byte) (event.Schema, []byte, error) {
	switch {
	case s.unreadable != nil:
		return nil, nil, event.Reject(event.BadSchema, "schema %d cannot be read as %s: %.300v", s.ID, s.Format, s.unreadable)
	case s.avro != nil:
		return s.avro, framed, nil
	case s.protobuf != nil:
		return s.protobuf.Open(framed)
	}
	return jsonevent.Schema{}, framed, nil
}
