package state

import "github.com/steinwatch/steinwatch/internal/leaf/rediskey"

// A Section is one of a checkpoint's hashes.
type Section byte

// The sections. Only the loss of Records stops a partition.
const (
	Records   Section = iota // by process, or by episode for a receiver
	Histories                // by process
	Firing                   // each open episode's alarm
	sections
)

// The places among the KEYS of the checkpoint's scripts. The sections' come last.
const (
	metaAt = iota
	journalAt
	outboxAt
	sectionsAt
)

func scriptKeys(group, topic string, partition int32) (keys []string) {
	ends := []string{metaAt: rediskey.Meta, journalAt: rediskey.Journal, outboxAt: rediskey.Outbox}
	for _, end := range append(ends, rediskey.Sections[:]...) {
		keys = append(keys, rediskey.Of(group, topic, partition, end))
	}
	return keys
}

func (l *Lease) keyOf(s Section) string { return l.keys[sectionsAt+s] }
