package stream

import (
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// closingTime is about how long after the last record all the buckets that can close have done so.
const closingTime = 8 * time.Second

func (w *worker) setClock() {
	w.now = time.Now()
	w.fleet.Feed.Horizon = w.now.Add(24 * time.Hour).UnixMilli()
}

// noteHistory comes before each record. What earlier ones have left to review is of their kind.
func (w *worker) noteHistory(isHistory bool) error {
	if isHistory == w.inHistory {
		return nil
	}
	err := w.review()
	w.inHistory = isHistory
	return err
}

func (w *worker) review() error { return w.raising(w.fleet.Review) }

// raising makes a change whose alarms are of history if the latest record was.
func (w *worker) raising(change func() error) error {
	raised := len(w.fleet.Out.Alarms)
	err := change()
	if w.inHistory && w.At.Backfilling {
		w.fleet.Out.MarkBackfill(raised)
	}
	return err
}

// closeQuiet closes buckets by the clocks, in a partition that has been charted up to a time.
func (w *worker) closeQuiet(settled time.Time) error {
	const interval = 200 * time.Millisecond
	if !w.plan.HasBuckets() || time.Since(w.pace.overheard) < interval {
		return nil
	}
	w.pace.overheard = time.Now()
	for source, mark := range w.exchangeMarks().Of {
		if source.Topic == w.ID.Topic {
			w.fleet.Feed.Overhear(mark.Clock)
		}
	}
	return w.changeFleet(func() error { return w.raising(func() error { return w.fleet.CloseQuiet(settled) }) })
}

// A memo is what the checkpoint keeps of a partition as a whole: its feed, and how far it has merged each source.
const memoVersion = 1

func (w *worker) memo() string {
	if w.merger == nil && w.fleet.Feed.Clock == 0 {
		return ""
	}
	b := w.fleet.Feed.Append([]byte{memoVersion})
	if w.merger != nil {
		b = w.merger.Append(b)
	}
	return string(wire.Seal(b, 0))
}

func (w *worker) readMemo() error {
	if w.At.Memo == "" {
		return nil
	}
	r, err := wire.Open([]byte(w.At.Memo), memoVersion)
	if err == nil {
		w.fleet.Feed.Read(&r)
		if w.merger != nil {
			w.merger.Read(&r)
		}
		err = r.Close()
	}
	if err != nil {
		return fmt.Errorf("read the checkpoint's memo: %w", err)
	}
	return nil
}
