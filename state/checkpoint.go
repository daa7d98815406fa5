package state

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Put adds a process to the next checkpoint, or its removal if p is nil.
func (l *Lease) Put(id string, p *Process) error {
	if p == nil {
		l.Set(Records, id, nil)
		return nil
	}
	record, err := p.AppendBinary(l.record[:0])
	if err != nil {
		return err
	}
	l.record = record
	l.Set(Records, id, record)
	return nil
}

// Set adds a field to the next checkpoint, or its removal if value is nil. Within
// one checkpoint, a field that was removed must not be set again.
func (l *Lease) Set(s Section, field string, value []byte) {
	p := l.openPart()
	if value == nil {
		addItem(p, s.deleteList(), field)
		return
	}
	addItem(p, s.setList(), field)
	addItem(p, s.setList(), value)
}

// Post adds a message to the next checkpoint's outbox.
func (l *Lease) Post(message []byte) { addItem(l.openPart(), postList, message) }

func (l *Lease) openPart() *part {
	n := len(l.parts)
	if n > 0 && l.parts[n-1].isOpen() {
		return &l.parts[n-1]
	}
	l.parts = slices.Grow(l.parts, 1)[:n+1]
	room := l.parts[n].stored
	if n > 0 { // it will be about as large as the one before
		room = make([]byte, 0, len(l.parts[n-1].stored)*9/8)
	}
	l.parts[n] = newPart(room)
	return &l.parts[n]
}

// Checkpoint writes the processes, the outbox and the progress in one atomic
// step. After an error other than ErrFenced, calling it again is safe.
//
// What does not fit into one command is staged in a journal first, and applied part
// by part after that command. Whoever claims the partition next finishes that.
func (l *Lease) Checkpoint(ctx context.Context, at Progress) error {
	if len(l.parts) == 0 {
		l.openPart()
	}
	staged := len(l.parts) - 1
	for ; l.written < staged+len(l.parts); l.written++ {
		err := l.send(ctx, at, l.written)
		isUncommitted := staged > 0 && l.written <= staged
		if isUncommitted && isOutOfMemory(err) {
			err = l.withdraw(ctx, err)
		}
		if err != nil {
			return fmt.Errorf("write the checkpoint: %w", err)
		}
	}
	clear(l.parts[1:]) // only the first part's memory is worth keeping
	l.parts = l.parts[:0]
	l.written = 0
	return nil
}

// isOutOfMemory finds the word anywhere, as Redis before 7 wraps a script's errors.
func isOutOfMemory(err error) bool {
	return err != nil && strings.Contains(err.Error(), "OOM command not allowed")
}

// withdraw frees an uncommitted journal, which might otherwise be what keeps Redis full.
func (l *Lease) withdraw(ctx context.Context, cause error) error {
	l.written = 0
	if err := l.fenced(ctx, ownerScript, l.token, l.serial, "withdraw"); err != nil {
		return err
	}
	return fmt.Errorf("%w: %w", ErrFull, cause)
}

// send sends one of a checkpoint's commands. Writing the first part commits the journal of the others.
func (l *Lease) send(ctx context.Context, at Progress, command int) error {
	staged := len(l.parts) - 1
	if command < staged {
		return l.fenced(ctx, ownerScript, l.token, l.serial, "stage", command, l.parts[1+command].seal())
	}
	applied := command - staged
	return l.write(ctx, at, l.parts[applied].seal(), staged-applied)
}

// write applies a part, after which the journal holds pending others.
func (l *Lease) write(ctx context.Context, at Progress, stored []byte, pending int) error {
	epoch := ""
	if at.HasEpoch {
		epoch = strconv.Itoa(int(at.Epoch))
	}
	history := ""
	if at.Backfilling {
		history = strconv.FormatInt(at.HistoryEnd, 10)
	}
	args, err := l.arguments.of(stored, l.token, l.serial, l.serial+1, at.Offset, at.Log, pending, epoch, l.trimmed, history, at.Memo)
	if err != nil {
		return fmt.Errorf("read the journal: %w", err)
	}
	if err := l.fenced(ctx, checkpointScript, args...); err != nil {
		return err
	}
	l.serial++
	l.trimmed = false
	return nil
}

func (l *Lease) finishJournal(ctx context.Context, at Progress, pending int) error {
	for ; pending > 0; pending-- {
		stored, err := l.client.LIndex(ctx, l.keys[journalAt], 0).Bytes()
		if err != nil {
			return err
		}
		if err := l.write(ctx, at, stored, pending-1); err != nil {
			return err
		}
	}
	return nil
}
