package layout

import "github.com/steinwatch/steinwatch/internal/event"

// Doubt returns what speaks against a key for the process of the latest record, whose first event is e.
func (r *Reader) Doubt(key []byte, e *event.Event) event.Doubt {
	if r.Template != nil {
		return 0
	}
	named := r.row.own.Fields[event.ProcessField]
	switch {
	case len(key) == 0 && len(r.counts) > 0: // its events are re-keyed
		return 0
	case len(key) == 0:
		return event.Keyless
	case r.changes != nil && string(key) == string(e.ID):
		return event.KeyIsID
	case len(named) == 0, r.envelope == "cloudevents" && r.names.Process == "": // a subject need not be a process
		return 0
	}
	return event.DoubtOf(key, key, named)
}
