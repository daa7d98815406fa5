package partition

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/steinwatch/steinwatch/internal/kafka"
)

const headerPrefix = "steinwatch-"

// NewDeadLetter keeps a record's bytes, and puts the reason and origin in headers.
func NewDeadLetter(topic string, partition int32, record *kafka.Record, reason, detail string) kafka.Message {
	const mostBytes = 256 << 10 // of key and of value, to stay within a broker's default limit
	var m kafka.Message
	addHeader(&m, "reason", reason)
	addHeader(&m, "detail", detail)
	addHeader(&m, "topic", topic)
	addHeader(&m, "partition", strconv.Itoa(int(partition)))
	addHeader(&m, "offset", strconv.FormatInt(record.Offset, 10))
	// The reader reuses its memory.
	m.Key = bytes.Clone(cut(&m, "key", record.Key, mostBytes))
	m.Value = bytes.Clone(cut(&m, "value", record.Value, mostBytes))
	return m
}

func addHeader(m *kafka.Message, name, value string) {
	m.Headers = append(m.Headers, kafka.Header{Key: headerPrefix + name, Value: []byte(value)})
}

func header(headers []kafka.Header, name string) string {
	for _, h := range headers {
		if h.Key == headerPrefix+name {
			return string(h.Value)
		}
	}
	return ""
}

// cut shortens a part of a dead letter, and says in its headers what the whole was.
func cut(m *kafka.Message, part string, whole []byte, mostBytes int) []byte {
	if len(whole) <= mostBytes {
		return whole
	}
	if header(m.Headers, part+"-bytes") == "" { // it was not cut before
		sum := sha256.Sum256(whole)
		addHeader(m, part+"-bytes", strconv.Itoa(len(whole)))
		addHeader(m, part+"-sha256", hex.EncodeToString(sum[:]))
	}
	return whole[:mostBytes]
}

// shrinkDeadLetter halves one that its topic refuses, as a bad record must stop
// nothing. It leaves an alarm alone.
func shrinkDeadLetter(m *kafka.Message) bool {
	const fewestBytes = 64
	half := max(len(m.Key), len(m.Value)) / 2
	if header(m.Headers, "reason") == "" || half < fewestBytes {
		return false
	}
	m.Headers = slices.Clip(m.Headers) // the outbox has the same array
	m.Key = cut(m, "key", m.Key, half)
	m.Value = cut(m, "value", m.Value, half)
	return true
}
