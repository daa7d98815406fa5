package stream

import (
	"time"

	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/state"
)

const (
	// Waiting lets one write cover many events of a process. Only a backlog makes an alarm wait.
	shortestInterval = 200 * time.Millisecond
	backlogInterval  = 500 * time.Millisecond
	longestInterval  = 10 * time.Second
	// workPerWrite is how much longer a backlog is worked on than its checkpoints take.
	workPerWrite = 16
	// The outbox may grow with the changes, whose cost is what waiting spreads.
	outboxAllowance, allowancePerChange = 512 << 10, 64
)

// unsaved is the work since the last checkpoint, besides the fleet's own output.
type unsaved struct {
	outcomes [step.Outcomes]int
	// opened are the alarms of new episodes that are still firing.
	opened map[string][]byte
	// forced asks for a checkpoint although no process has changed.
	forced bool
}

// A pace says when each of a worker's chores is due.
type pace struct {
	lookAround, commit chore
	// written is when the last checkpoint ended, and took how long it took.
	written      time.Time
	took         time.Duration
	historyBytes int
	overheard    time.Time
}

// A chore is due every second.
type chore struct{ done time.Time }

func (c *chore) due() bool {
	if time.Since(c.done) < time.Second {
		return false
	}
	c.done = time.Now()
	return true
}

func (w *worker) isSaved() bool {
	return w.At == w.Saved && len(w.fleet.Out.Changed) == 0 && w.OutboxBytes() == 0 && !w.unsaved.forced && w.histories.isEmpty()
}

func (w *worker) FetchWait() time.Duration {
	switch {
	case !w.isSaved(), w.merger != nil && w.merger.IsHolding():
		return shortestInterval / 4
	case w.forwarder != nil: // the others' events wait for its mark
		return shortestInterval
	}
	return time.Second
}

func (w *worker) checkpointDue(caughtUp bool) bool {
	waited := time.Since(w.pace.written)
	if caughtUp {
		return w.OutboxBytes() > 0 || waited >= shortestInterval
	}
	if w.OutboxBytes() >= outboxAllowance+allowancePerChange*len(w.fleet.Out.Changed) {
		return true
	}
	return waited >= min(max(workPerWrite*w.pace.took, backlogInterval), longestInterval)
}

// checkpoint saves state, offset and outbox together, and only then publishes.
func (w *worker) checkpoint() error {
	if err := w.sendForwarded(); err != nil {
		return err
	}
	if err := w.review(); err != nil {
		return err
	}
	if err := w.postAlarms(); err != nil {
		return err
	}
	w.holdBack()
	w.At.Memo = w.memo()
	if w.isSaved() {
		w.ReportUpToDate()
		return nil
	}
	began := time.Now()
	if err := w.putProcesses(w.fleet.Out.Changed); err != nil {
		return err
	}
	w.fleet.Out.Reset()
	w.putOpened()
	w.putHistories()
	if err := w.Checkpoint(); err != nil {
		return err
	}
	w.pace.written = time.Now()
	w.pace.took = time.Since(began)
	w.unsaved.forced = false
	for outcome, events := range w.unsaved.outcomes {
		if events > 0 {
			w.metrics.events[outcome].Add(float64(events))
		}
	}
	w.noticeCounted()
	clear(w.unsaved.outcomes[:])
	if err := w.Publish(); err != nil {
		return err
	}
	return w.leaveDirectory()
}

func (w *worker) putProcesses(changed []*step.Process) error {
	for _, p := range changed {
		switch {
		case !p.Removed:
			if err := w.Lease.Put(p.ID, &p.Process); err != nil {
				return err
			}
			w.histories.push(waiting, p)
		case w.fleet.Find(p.ID) == nil: // and not back under the same ID
			w.Lease.Set(state.Records, p.ID, nil)
			w.Lease.Set(state.Histories, p.ID, nil)
			w.migrations.gone = append(w.migrations.gone, p.ID)
		}
	}
	return nil
}

func (w *worker) putOpened() {
	for episode, alarm := range w.unsaved.opened {
		w.Lease.Set(state.Firing, episode, alarm)
	}
	clear(w.unsaved.opened)
}

func (w *worker) putHistories() {
	perSecond := w.histories.bytesPerSecond()
	if w.Reader == nil || !w.Reader.CaughtUp() { // what is written now is soon out of date
		perSecond = mostHistoryBytes / 16
	}
	earned := min(time.Since(w.pace.written).Seconds(), 1) * float64(perSecond)
	allowance := min(w.pace.historyBytes+int(earned), mostHistoryBytes)
	if w.ShortOfMemory() {
		allowance = min(allowance, pieceBytes)
	}
	spent := w.histories.take(allowance, func(id string, history []byte) { w.Lease.Set(state.Histories, id, history) })
	w.pace.historyBytes = allowance - spent
}
