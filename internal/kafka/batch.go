package kafka

import (
	"encoding/binary"
	"hash/crc32"
	"time"

	"github.com/twmb/franz-go/pkg/kmsg"
)

// A Message is a record to publish.
type Message struct {
	Topic      string
	Key, Value []byte
	Headers    []Header
}

// A Header is one of a message's.
type Header = kmsg.Header

// size is about what the message takes in a batch.
func (m *Message) size() int {
	const framing = 12
	size := framing + len(m.Key) + len(m.Value)
	for _, header := range m.Headers {
		size += len(header.Key) + len(header.Value)
	}
	return size
}

// A producer is who writes a batch. The zero value is nobody in particular.
type producer struct {
	transactionalID *string
	id              int64
	epoch           int16
}

const batchMagic = 2

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// encode has franz-go lay a batch out, and fills in the lengths and the checksum,
// which it leaves to its caller.
func (p producer) encode(messages []Message, bytes int, sequence int32) []byte {
	const headerBytes = 61
	now := time.Now().UnixMilli()
	batch := kmsg.RecordBatch{
		PartitionLeaderEpoch: NoEpoch, Magic: batchMagic, FirstTimestamp: now, MaxTimestamp: now,
		NumRecords: int32(len(messages)), LastOffsetDelta: int32(len(messages) - 1),
		ProducerID: -1, ProducerEpoch: -1, FirstSequence: -1,
	}
	if p.transactionalID != nil {
		batch.Attributes = transactionalBit
		batch.ProducerID, batch.ProducerEpoch, batch.FirstSequence = p.id, p.epoch, sequence
	}
	encoded := batch.AppendTo(make([]byte, 0, headerBytes+bytes))
	for i, m := range messages {
		record := kmsg.Record{OffsetDelta: int32(i), Key: m.Key, Value: m.Value, Headers: m.Headers}
		start := len(encoded)
		encoded = record.AppendTo(encoded)
		record.Length = int32(len(encoded) - start - 1) // a length of 0 took one byte
		encoded = record.AppendTo(encoded[:start])
	}
	binary.BigEndian.PutUint32(encoded[lengthAt:], uint32(len(encoded)-epochAt))
	binary.BigEndian.PutUint32(encoded[checksumAt:], crc32.Checksum(encoded[checkedFrom:], castagnoli))
	return encoded
}
