package stream

import (
	"cmp"
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/health"
)

// noticeDoubt follows an event whose process may not be the one that was meant. All of a
// topic's records may be such, so each kind is looked at once a second.
func (w *worker) noticeDoubt(e *event.Event) {
	if w.now.Sub(w.doubted[e.Doubt]) < time.Second {
		return
	}
	w.doubted[e.Doubt] = w.now
	process := health.Excerpt(e.Process)
	field := cmp.Or(w.plan.Config().Events.ForTopic(w.ID.Topic).Fields.Process, "process")
	d := health.Doubt{Latest: w.now}
	switch e.Doubt {
	case event.KeyDisagrees:
		d.Kind = "key-disagrees"
		d.Text = fmt.Sprintf(`the key %q is taken for the process, although the field %s names another: set events.process to "{%[2]s}", `+
			"or, if the key is right, set events.fields.process to a name that the records do not have", process, field)
	case event.KeyIsID:
		d.Kind = "key-is-id"
		d.Text = fmt.Sprintf(`the key %q is a row's id, so each row is taken for a process: name the process from its columns, as in events.process: "{ward}"`, process)
	case event.Keyless:
		if _, partitions := w.service.group.Share(w.ID.Topic); partitions < 2 {
			return
		}
		d.Kind = "keyless"
		d.Text = fmt.Sprintf(`records of %q have no key, so they can be scattered over partitions that each chart only their share: `+
			`set events.process to "{%s}", or send the process as the key`, process, field)
	}
	w.service.notices.Doubt(w.Log, w.ID.Topic, d)
}
