package envelope

import (
	"encoding/base64"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
)

// CloudEvents is their structured mode in JSON. The paths start in the data.
type CloudEvents struct{}

const (
	versionSlot = iota + 1 // past the count's, which a bare value fills
	sourceSlot
	idSlot
	subjectSlot
	timeSlot
	dataSlot
	base64Slot
)

// Finder implements [event.Schema]. Without a path for the id, it is the CloudEvent's.
func (CloudEvents) Finder(paths event.Paths) (event.Finder, error) {
	attributes := event.Paths{
		versionSlot: "specversion", sourceSlot: "source", idSlot: "id", subjectSlot: "subject", timeSlot: "time",
		dataSlot: "data", base64Slot: "data_base64",
	}
	var parts event.Slots
	for slot := event.FirstPart; slot < event.FirstCount; slot++ {
		if paths[slot] != "" {
			attributes[slot] = paths[slot]
			parts |= 1 << slot
		}
	}
	return &cloudEventFinder{attributes: jsonevent.NewFinder(attributes), data: jsonevent.NewFinder(paths), parts: parts}, nil
}

type cloudEventFinder struct {
	attributes, data event.Finder
	// parts name the process, and are attributes unless the data has them.
	parts   event.Slots
	decoded []byte
}

func (f *cloudEventFinder) Find(record []byte) (*event.Found, error) {
	outer, err := f.attributes.Find(record)
	if err != nil {
		return nil, err
	}
	attributes := &outer.Fields
	data, err := f.dataOf(attributes)
	if err != nil {
		return nil, err
	}
	found, err := f.data.Find(data)
	if err != nil {
		return nil, event.Reject(event.BadEnvelope, "in the CloudEvent's data, %v", err)
	}
	for rest := f.parts; rest != 0; rest &= rest - 1 {
		if found.Fields[rest.First()] == nil {
			found.Take(outer, 1<<rest.First())
		}
	}
	if !found.HasTime() {
		found.Fields[event.TimeField] = attributes[timeSlot]
	}
	if len(found.Fields[event.ProcessField]) == 0 {
		found.Fields[event.ProcessField] = attributes[subjectSlot]
	}
	// An id is unique only within its source, which is a URI and so has no space.
	if len(found.Fields[event.IDField]) == 0 && len(attributes[idSlot]) > 0 {
		id := append(found.Room(), attributes[sourceSlot]...)
		id = append(id, ' ')
		found.SetAppended(1<<event.IDField, append(id, attributes[idSlot]...))
	}
	return found, nil
}

func (f *cloudEventFinder) dataOf(attributes *event.Values) (data []byte, err error) {
	switch {
	case attributes[versionSlot] == nil:
		return nil, event.Reject(event.BadEnvelope, "the record has no specversion, but events.envelope is cloudevents: if the attributes are in headers, the envelope is none")
	case len(attributes[base64Slot]) > 0:
		f.decoded, err = base64.StdEncoding.AppendDecode(f.decoded[:0], attributes[base64Slot])
		if err != nil {
			return nil, event.Reject(event.BadEnvelope, "the CloudEvent's data_base64 is not Base64")
		}
		return f.decoded, nil
	case attributes[dataSlot] == nil:
		return nil, event.Reject(event.BadEnvelope, "the CloudEvent has no data")
	}
	return content(attributes[dataSlot]), nil
}
