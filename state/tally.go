package state

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
)

// A Tally is what a process keeps to make counts of its records.
type Tally struct {
	Carry bucket.Carry
	// Book is nil for a counter without buckets, and in a Settled process.
	*Book
}

// A Book is all that a correction needs: the buckets that can still change, the
// process as it stood before them, and what has been said of them.
type Book struct {
	Ledger  *bucket.Ledger
	Settled *Process
	Doubt   bucket.Doubt
	// Birth tells this process's episodes from those of a forgotten one of the same name.
	Birth int64
	// Told is the start of the latest bucket in which an episode was open.
	Told int64
	// Revision is how often the charts have been worked out again.
	Revision int64
}

func (t *Tally) append(b []byte) ([]byte, error) {
	b = t.Carry.Append(b)
	if t.Book == nil {
		return append(b, 0), nil
	}
	b = t.Ledger.Append(append(b, 1))
	for _, whole := range [...]int64{int64(t.Doubt), t.Birth, t.Told, t.Revision} {
		b = binary.AppendVarint(b, whole)
	}
	const lengthBytes = 4
	start := len(b) + lengthBytes
	b, err := t.Settled.AppendBinary(append(b, make([]byte, lengthBytes)...))
	if err != nil {
		return nil, err
	}
	binary.LittleEndian.PutUint32(b[start-lengthBytes:], uint32(len(b)-start))
	return b, nil
}

func readTally(r *wire.Reader) *Tally {
	t := new(Tally)
	t.Carry.Read(r)
	if r.Byte() == 0 {
		return t
	}
	t.Book = &Book{Ledger: bucket.ReadLedger(r), Settled: new(Process)}
	t.Doubt, t.Birth, t.Told, t.Revision = bucket.Doubt(r.Int()), r.Int(), r.Int(), r.Int()
	length := int(r.Uint32())
	r.Part(func(b []byte) ([]byte, error) {
		length = min(length, len(b))
		return b[length:], t.Settled.UnmarshalBinary(b[:length])
	})
	if t.Settled.Tally == nil {
		t.Settled.Tally = new(Tally)
	}
	return t
}
