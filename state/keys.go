package state

import "fmt"

// A Partition names one checkpoint: that of a consumer group on a topic's partition.
type Partition struct {
	Group, Topic string
	Number       int32
}

// A Section is one of a checkpoint's hashes.
type Section byte

// The sections. Only the loss of Records stops a partition.
const (
	Records   Section = iota // by process, or by episode for a receiver
	Histories                // by process
	Firing                   // each open episode's alarm
	sections
)

// The ends of a partition's keys, besides the sections'.
const (
	metaKey       = "meta"
	journalKey    = "journal"
	outboxKey     = "outbox"
	migrationsKey = "twins"
	pausedKey     = "paused"
)

func (s Section) key() string { return [sections]string{"processes", "histories", "firing"}[s] }

// key returns one of the partition's keys. They share a hash tag, so one script can write them all.
func (p Partition) key(end string) string {
	return fmt.Sprintf("steinwatch:{%s:%s:%d}:%s", p.Group, p.Topic, p.Number, end)
}

// scriptKeys are the KEYS of the checkpoint's scripts.
func (p Partition) scriptKeys() []string {
	return []string{p.key(metaKey), p.key(journalKey), p.key(outboxKey), p.key(Records.key()), p.key(Histories.key()), p.key(Firing.key())}
}

func (p Partition) sibling(number int32) Partition { return Partition{p.Group, p.Topic, number} }

func (p Partition) directoryKey(shard int) string {
	return fmt.Sprintf("steinwatch:%s:%s:homes:%d", p.Group, p.Topic, shard)
}

func tableKey(group string) string { return "steinwatch:" + group + ":limits" }
