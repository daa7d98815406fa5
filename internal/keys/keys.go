// Package keys owns the names of everything in Redis.
package keys

import "fmt"

// A Partition is the keys of one partition. They share a hash tag, so one script can write them all.
type Partition struct {
	// Meta, Processes and Outbox are the checkpoint, and Journal a large one on its way in.
	Meta, Processes, Outbox, Journal string
	// Histories and Firing serve the page.
	Histories, Firing string
	// Twins lists the processes that another partition holds too.
	Twins string
}

// Of returns a partition's keys.
func Of(group, topic string, partition int32) Partition {
	p := fmt.Sprintf("steinwatch:{%s:%s:%d}:", group, topic, partition)
	return Partition{p + "meta", p + "processes", p + "outbox", p + "journal", p + "histories", p + "firing", p + "twins"}
}

// Limits is the limits table.
func Limits(group string) string { return "steinwatch:" + group + ":limits" }

// Homes is one shard of the directory of which partitions have held each process.
func Homes(group, topic string, shard uint64) string {
	return fmt.Sprintf("steinwatch:%s:%s:homes:%d", group, topic, shard)
}
