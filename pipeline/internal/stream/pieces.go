package stream

import (
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
)

// A large checkpoint is in Redis twice for a moment, once as its journal. Where
// there is no room for that, the worker writes pieces that need none.
const (
	pieceProcesses = 500
	pieceBytes     = 64 << 10 // of outbox, and of histories
)

func (w *worker) fillsAPiece() bool {
	const bytesPerAlarm = 512
	out := &w.fleet.Out
	return len(out.Changed) >= pieceProcesses || w.OutboxBytes()+bytesPerAlarm*len(out.Alarms) >= pieceBytes
}

// changeFleet makes changes that no event causes, and that may touch every process.
func (w *worker) changeFleet(change func() error) error {
	if w.ShortOfMemory() {
		if err := w.checkpoint(); err != nil {
			return err
		}
	}
	if err := change(); err != nil {
		return err
	}
	return w.saveInPieces()
}

// saveInPieces checkpoints each process with its own alarms. That is sound only for
// changes that no event caused: after a crash, the rest are made again.
func (w *worker) saveInPieces() error {
	if !w.ShortOfMemory() || !w.fillsAPiece() {
		return nil
	}
	out := &w.fleet.Out
	changed := slices.Clone(out.Changed)
	alarms := map[string][]alerting.Alarm{}
	for _, alarm := range out.Alarms {
		alarms[alarm.Process] = append(alarms[alarm.Process], alarm)
	}
	out.Reset()
	for _, p := range changed {
		out.Changed = append(out.Changed, p)
		out.Alarms = append(out.Alarms, alarms[p.ID]...)
		delete(alarms, p.ID)
		if !w.fillsAPiece() {
			continue
		}
		if err := w.checkpoint(); err != nil {
			return err
		}
	}
	for _, rest := range alarms {
		out.Alarms = append(out.Alarms, rest...)
	}
	return w.checkpoint()
}
