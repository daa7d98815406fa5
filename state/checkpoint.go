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
// One that is too large for a single command is staged in a journal, committed,
// and then applied part by part. Whoever claims the partition next finishes that.
func (l *Lease) Checkpoint(ctx context.Context, at Progress) error {
	if len(l.parts) == 0 {
		l.openPart()
	}
	commands := 1
	if len(l.parts) > 1 {
		commands = 2*len(l.parts) + 1
	}
	for ; l.written < commands; l.written++ {
		err := l.send(ctx, at, l.written)
		isStaging := commands > 1 && l.written <= len(l.parts)
		if isStaging && isOutOfMemory(err) {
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

// send sends one of a checkpoint's commands.
func (l *Lease) send(ctx context.Context, at Progress, command int) error {
	parts := len(l.parts)
	switch {
	case parts == 1:
		return l.write(ctx, at, l.parts[0].seal(), 0)
	case command < parts:
		return l.fenced(ctx, ownerScript, l.token, l.serial, "stage", command, l.parts[command].seal())
	case command == parts:
		commit := newPart(nil)
		return l.write(ctx, at, commit.seal(), parts)
	}
	applied := command - parts - 1
	return l.write(ctx, at, l.parts[applied].seal(), parts-applied-1)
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
