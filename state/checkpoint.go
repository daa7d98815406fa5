package state

import (
	"context"
	"fmt"
	"slices"
)

func (l *Lease) openPart() *part {
	if last := len(l.parts) - 1; last >= 0 && !l.parts[last].full() && !l.parts[last].sealed {
		return &l.parts[last]
	}
	l.parts = slices.Grow(l.parts, 1)[:len(l.parts)+1]
	p := &l.parts[len(l.parts)-1]
	if last := len(l.parts) - 1; last > 0 { // it will be about as large as the one before
		p.stored = make([]byte, 0, len(l.parts[last-1].stored)*9/8)
	}
	*p = part{stored: append(p.stored[:0], partVersion)}
	return p
}

// Checkpoint writes the processes, the outbox and the progress in one atomic
// step. After an error other than ErrFenced, calling it again is safe.
//
// One that is too large for a single command is staged in a journal, committed,
// and then applied part by part. Whoever claims the partition next finishes that.
func (l *Lease) Checkpoint(ctx context.Context, at Progress) error {
	if len(l.parts) == 0 {
		l.openPart()
	}
	parts, commands := len(l.parts), 1
	if parts > 1 {
		commands = 2*parts + 1
	}
	for ; l.written < commands; l.written++ {
		var err error
		switch i := l.written; {
		case parts == 1:
			err = l.write(ctx, at, l.parts[0].seal(), 0)
		case i < parts:
			err = l.fenced(ctx, ownerScript, l.token, l.serial, "stage", i, l.parts[i].seal())
		case i == parts:
			err = l.write(ctx, at, (&part{stored: []byte{partVersion}}).seal(), parts)
		default:
			err = l.write(ctx, at, l.parts[i-parts-1].seal(), 2*parts-i)
		}
		if err != nil {
			return fmt.Errorf("write the checkpoint: %w", err)
		}
	}
	clear(l.parts[1:]) // only the first part's memory is worth keeping
	l.parts, l.written = l.parts[:0], 0
	return nil
}

// write applies a part, after which the journal holds pending others.
func (l *Lease) write(ctx context.Context, at Progress, stored []byte, pending int) error {
	args, err := l.arguments.of(stored, l.token, l.serial, l.serial+1, at.Offset, at.Log, pending)
	if err != nil {
		return fmt.Errorf("read the journal: %w", err)
	}
	if err = l.fenced(ctx, checkpointScript, args...); err == nil {
		l.serial++
	}
	return err
}

func (l *Lease) finishJournal(ctx context.Context, at Progress, pending int) error {
	for ; pending > 0; pending-- {
		stored, err := l.client.LIndex(ctx, l.keys[journalKey], 0).Bytes()
		if err == nil {
			err = l.write(ctx, at, stored, pending-1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
