package state

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// Sent is how far a process has counted the files of `processor send`: the newest
// time, in milliseconds since 1970, and how many rows of that time.
type Sent struct{ Time, Rows int64 }

func (s *Sent) append(b []byte) []byte {
	return binary.AppendVarint(binary.AppendVarint(b, s.Time), s.Rows)
}

func readSent(r *wire.Reader) *Sent { return &Sent{Time: r.Int(), Rows: r.Int()} }
