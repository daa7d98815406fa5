package partition

// A commit is one that is under way.
type commit struct {
	offset int64
	done   chan error
}

// Commit tells Kafka the checkpoint's offset. A failure can wait for the next
// time, as only lag tools and the loss of Redis need it.
func (p *Partition) Commit() {
	p.awaitCommit()
	p.StartCommit()
	p.awaitCommit()
}

// StartCommit is Commit without waiting, and is left out while another is under way. A
// coordinator takes some milliseconds over each, and a replica's partitions take turns.
func (p *Partition) StartCommit() {
	offset := p.Saved.Offset
	if offset < 0 {
		return
	}
	p.slot.committed = offset
	if p.committing != nil && len(p.committing.done) == 0 {
		return
	}
	p.awaitCommit()
	if offset == p.assignment.Committed {
		return
	}
	assignment, done := *p.assignment, make(chan error, 1)
	go func() { done <- assignment.Commit(offset) }()
	p.committing = &commit{offset, done}
}

func (p *Partition) awaitCommit() {
	if p.committing == nil {
		return
	}
	if err := <-p.committing.done; err == nil {
		p.assignment.Committed = p.committing.offset
	}
	p.committing = nil
}

// Committed returns how far the group is known to have come without asking
// Redis, or a negative number.
func (p *Partition) Committed() int64 { return max(p.assignment.Committed, p.slot.committed) }
