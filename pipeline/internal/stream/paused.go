package stream

import "github.com/steinwatch/steinwatch/internal/process/paused"

// A pausedList is the page's list of a partition's paused processes.
type pausedList struct {
	latest    *paused.List
	isUnsaved bool
}

// note takes what a sweep has found, which may be nil.
func (l *pausedList) note(found *paused.List) {
	if found != nil && !found.Equal(l.latest) {
		l.latest, l.isUnsaved = found, true
	}
}

// savePaused holds up no chart. After a failure, the next look around tries again.
func (w *worker) savePaused() {
	if !w.paused.isUnsaved {
		return
	}
	if err := w.service.group.Redis.PutPaused(w.Finishing, w.ID, w.paused.latest); err != nil {
		w.Log.Debug("the page's list of paused processes is out of date", "error", err)
		return
	}
	w.paused.isUnsaved = false
}
