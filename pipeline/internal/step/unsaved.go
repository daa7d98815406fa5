package step

// unsaved is what a fleet has changed since it was last written out.
type unsaved struct {
	changed []*process
	// Histories wait their turn, except those that an alarm sends people to see.
	urgent, waiting []*process
	scratch         []byte
}

// marks say which of unsaved's lists a process is on.
type marks struct{ isChanged, isUrgent, isWaiting, removed bool }

func (u *unsaved) markChanged(p *process) {
	if !p.isChanged {
		p.isChanged, u.changed = true, append(u.changed, p)
	}
}

func (u *unsaved) markHistory(p *process) {
	if !p.isWaiting {
		p.isWaiting, u.waiting = true, append(u.waiting, p)
	}
}

func (u *unsaved) markUrgent(p *process) {
	if !p.isUrgent && p.history != nil {
		p.isUrgent, u.urgent = true, append(u.urgent, p)
	}
}

// Changed returns how many processes TakeChanges would yield, at most.
func (u *unsaved) Changed() int { return len(u.changed) }

// TakeChanges yields, once each, the processes that changed since the last call.
// A nil record means that the process is gone. The record is valid during the call.
func (f *Fleet) TakeChanges(yield func(id string, record []byte, firing bool)) {
	for _, p := range f.changed {
		p.isChanged = false
		switch {
		case !p.removed:
			yield(p.id, f.encode(p), p.Firing())
		case f.processes[p.id] == nil: // and not back under the same ID
			yield(p.id, nil, false)
		}
	}
	clear(f.changed)
	f.changed = f.changed[:0]
}

func (u *unsaved) encode(p *process) []byte {
	var err error
	if u.scratch, err = p.AppendBinary(u.scratch[:0]); err != nil {
		panic(err) // a config can name only charts that have a stored form
	}
	return u.scratch
}

// UnsavedHistories returns how many histories TakeHistories has yet to look at.
func (u *unsaved) UnsavedHistories() int { return len(u.urgent) + len(u.waiting) }

// TakeHistories yields up to most of the histories that changed since they were
// last taken. The history is valid during the call.
func (u *unsaved) TakeHistories(most int, yield func(id string, history []byte)) {
	for most > 0 && u.UnsavedHistories() > 0 {
		var p *process
		if len(u.urgent) > 0 {
			p, u.urgent = u.urgent[0], u.urgent[1:]
			if p.isUrgent = false; !p.isWaiting {
				continue
			}
		} else {
			p, u.waiting = u.waiting[0], u.waiting[1:]
			p.isWaiting = false
		}
		if !p.removed && p.history != nil {
			u.scratch = p.history.Append(u.scratch[:0])
			yield(p.id, u.scratch)
			most--
		}
	}
}
