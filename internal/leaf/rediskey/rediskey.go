// Package rediskey owns the names of a partition's keys in Redis.
package rediskey

import "fmt"

// The ends of the keys.
const (
	Meta       = "meta"
	Journal    = "journal"
	Outbox     = "outbox"
	Migrations = "twins"
	Paused     = "paused"
)

// Sections are the ends of the keys of a checkpoint's hashes, by their numbers.
var Sections = [...]string{"processes", "histories", "firing"}

// Of returns one of a partition's keys. They share a hash tag, so one script can write them all.
func Of(group, topic string, partition int32, end string) string {
	return fmt.Sprintf("steinwatch:{%s:%s:%d}:%s", group, topic, partition, end)
}
