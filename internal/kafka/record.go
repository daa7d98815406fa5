package kafka

import (
	"encoding/binary"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Record is one that was fetched.
type Record struct {
	Key, Value []byte
	Offset     int64
	// Timestamp is in milliseconds since 1970.
	Timestamp   int64
	LeaderEpoch int32
	// Headers may be left out, unless the reader [Reader.KeepsHeaders].
	Headers []Header
}

// Time returns the record's timestamp.
func (r *Record) Time() time.Time { return time.UnixMilli(r.Timestamp) }

var decompressor = kgo.DefaultDecompressor()

// appendCommitted has franz-go decode batches of any kind. It appends their
// committed records from an offset on, and returns the offset after them.
func appendCommitted(records []Record, fetched *kmsg.FetchResponseTopicPartition, from int64) (_ []Record, next int64, err error) {
	options := kgo.ProcessFetchPartitionOpts{Offset: from, IsolationLevel: kgo.ReadCommitted()}
	got, next := kgo.ProcessFetchPartition(options, fetched, decompressor, nil)
	for _, r := range got.Records {
		record := Record{Key: r.Key, Value: r.Value, Offset: r.Offset, Timestamp: r.Timestamp.UnixMilli(), LeaderEpoch: r.LeaderEpoch}
		for _, h := range r.Headers {
			record.Headers = append(record.Headers, Header{Key: h.Key, Value: h.Value})
		}
		records = append(records, record)
	}
	return records, next, got.Err
}

// The bits of a batch's attributes.
const (
	codecBits         = 0b111
	logAppendTimeBit  = 1 << 3
	transactionalBit  = 1 << 4
	transactionEndBit = 1 << 5
)

// appendOrdinary is appendCommitted for one whole and sound batch, aborted or not,
// without its headers, in about half the time. It returns false for any other batch.
func appendOrdinary(records []Record, encoded []byte, from int64) (_ []Record, next int64, ok bool) {
	batch, ok := openOrdinary(encoded)
	if !ok {
		return records, 0, false
	}
	grown, rest := slices.Grow(records, int(batch.NumRecords)), batch.Records
	next = from
	for range batch.NumRecords {
		grown = append(grown, Record{})
		r := &grown[len(grown)-1]
		rest, ok = r.read(rest, &batch)
		if !ok {
			return records, 0, false
		}
		if r.Offset < next { // a fetch starts at the batch that holds its offset
			grown = grown[:len(grown)-1]
			continue
		}
		next = r.Offset + 1
	}
	// Compaction may have removed the last records.
	return grown, max(next, batch.FirstOffset+int64(batch.LastOffsetDelta)+1), true
}

// openOrdinary returns a batch with its records uncompressed.
func openOrdinary(encoded []byte) (batch kmsg.RecordBatch, ok bool) {
	if len(encoded) < checkedFrom || encoded[magicAt] != batchMagic || batch.ReadFrom(encoded) != nil {
		return batch, false
	}
	if batch.Attributes&transactionEndBit != 0 || uint32(batch.CRC) != crc32.Checksum(encoded[checkedFrom:], castagnoli) {
		return batch, false
	}
	if codec := kgo.CompressionCodecType(batch.Attributes & codecBits); codec != kgo.CodecNone {
		plain, err := decompressor.Decompress(batch.Records, codec)
		if err != nil {
			return batch, false
		}
		batch.Records = plain
	}
	return batch, batch.NumRecords >= 0 && int(batch.NumRecords) <= len(batch.Records)
}

// read fills a new record from the first of a batch's, and returns the others.
func (r *Record) read(b []byte, batch *kmsg.RecordBatch) (rest []byte, ok bool) {
	const attributeBytes = 1
	length, at := varint(b, 0)
	if length < 0 || length > int64(len(b)-at) {
		return nil, false
	}
	b, rest = b[:at+int(length)], b[at+int(length):]
	sinceFirst, at := varint(b, at+attributeBytes)
	place, at := varint(b, at)
	length, at = varint(b, at)
	r.Key, at = field(b, at, length)
	length, at = varint(b, at)
	r.Value, at = field(b, at, length)
	isWhole := at < len(b) // no read has failed, and the headers follow

	r.Offset, r.LeaderEpoch = batch.FirstOffset+place, batch.PartitionLeaderEpoch
	r.Timestamp = batch.FirstTimestamp + sinceFirst
	if batch.Attributes&logAppendTimeBit != 0 {
		r.Timestamp = batch.MaxTimestamp
	}
	// franz-go wraps a time around that nanoseconds cannot hold, and an episode's ID must not depend on who read it.
	const latest = math.MaxInt64 / int64(time.Millisecond)
	return rest, isWhole && r.Timestamp >= -latest && r.Timestamp <= latest
}

// varint returns the number at a place, and the place after it. After a failure, that is past the end.
func varint(b []byte, at int) (x int64, after int) {
	if at >= len(b) {
		return 0, len(b) + 1
	}
	var zigzag int64
	switch {
	case b[at] < 0x80:
		zigzag, after = int64(b[at]), at+1
	case at+1 < len(b) && b[at+1] < 0x80:
		zigzag, after = int64(b[at]&0x7f)|int64(b[at+1])<<7, at+2
	default:
		x, width := binary.Varint(b[at:])
		if width <= 0 {
			return 0, len(b) + 1
		}
		return x, at + width
	}
	return zigzag>>1 ^ -(zigzag & 1), after
}

// field is as varint, for a key or value. A negative length says that there is none.
func field(b []byte, at int, length int64) (_ []byte, after int) {
	switch {
	case length < 0:
		return nil, at
	case length > int64(len(b)-at):
		return nil, len(b) + 1
	}
	after = at + int(length)
	return b[at:after:after], after
}
