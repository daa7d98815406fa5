package delivery

import (
	"encoding/binary"
	"time"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

const (
	// A first digest waits until no episode has joined for a lull, so that it tells
	// of the whole storm, but no longer than the gathering.
	lull      = 2 * time.Second
	gathering = 10 * time.Second
	// firstGap follows the first digest. Each later one is twice as long, up to the window.
	firstGap = 15 * time.Second
	// longestOverstated is how long a digest may stay critical after its last critical episode.
	longestOverstated = time.Minute
)

// A storm is when its digest was sent. Its methods say when the next is due.
type storm struct {
	// isOpen says that the receiver may have an open digest, and isUnsure that only Redis's loss suggests so.
	isOpen, isUnsure bool
	// sent is when the latest went out, of sendings in this storm.
	sent     time.Time
	sendings int64
	// processes is the most that a digest has counted since it opened.
	processes int64
}

// A memberCount is how the digest's members stand now.
type memberCount struct {
	firing, untold int
	// untoldSince is when the oldest untold one was first seen, and changed when either number last did.
	untoldSince, changed time.Time
	// unnamed says that a critical process is in no digest yet.
	unnamed bool
	// overstated says that the digest is critical although no member is, and outdated that its worst has ended.
	overstated, outdated bool
}

func (c *memberCount) update(firing, untold int, now time.Time) {
	if firing != c.firing || untold != c.untold || c.changed.IsZero() {
		c.changed = now
	}
	if c.untold == 0 {
		c.untoldSince = now
	}
	c.firing, c.untold = firing, untold
}

// isOver reports whether the untold members came after a whole window without any, as another storm.
func (s storm) isOver(c memberCount, window time.Duration) bool {
	return c.untold > 0 && c.untoldSince.Sub(s.sent) > window
}

func (s storm) isDigestDue(c memberCount, window time.Duration, now time.Time) bool {
	isCalm := now.Sub(c.changed) >= lull
	switch {
	case c.untold == 0:
		return false
	case !isCalm && now.Sub(c.untoldSince) < gathering:
		return false
	case s.isOpen && c.firing == 0 && isCalm: // the last word before it resolves
		return true
	case c.unnamed:
		return now.Sub(s.sent) >= min(gathering, window)
	}
	return now.Sub(s.sent) >= s.gap(window)
}

func (s storm) gap(window time.Duration) time.Duration {
	const mostDoublings = 20
	return min(firstGap<<min(max(s.sendings-1, 0), mostDoublings), window)
}

// isRevisionDue reports whether a digest that nothing has joined should say that it is easing.
func (s storm) isRevisionDue(c memberCount, revised time.Time, window time.Duration, now time.Time) bool {
	waited := min(now.Sub(s.sent), now.Sub(revised))
	switch {
	case !s.isOpen || now.Sub(c.changed) < lull:
		return false
	case c.overstated:
		return waited >= min(s.gap(window), longestOverstated)
	}
	return c.outdated && waited >= s.gap(window)
}

func (s storm) isResolveDue(c memberCount, now time.Time) bool {
	return s.isOpen && c.firing == 0 && c.untold == 0 && now.Sub(c.changed) >= lull
}

const stormVersion = 1

const (
	openBit = 1 << iota
	unsureBit
)

func (s storm) encode() []byte {
	var bits byte
	if s.isOpen {
		bits |= openBit
	}
	if s.isUnsure {
		bits |= unsureBit
	}
	b := []byte{stormVersion, bits}
	for _, whole := range [...]int64{s.sent.UnixMilli(), s.sendings, s.processes} {
		b = binary.AppendVarint(b, whole)
	}
	return wire.Seal(b, 0)
}

func decodeStorm(stored []byte) (s storm, err error) {
	r, err := wire.Open(stored, stormVersion)
	if err != nil {
		return s, err
	}
	bits := r.Byte()
	s.isOpen, s.isUnsure = bits&openBit != 0, bits&unsureBit != 0
	s.sent = time.UnixMilli(r.Int())
	s.sendings = r.Int()
	s.processes = r.Int()
	return s, r.Close()
}
