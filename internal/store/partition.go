package store

import (
	"github.com/steinwatch/steinwatch/internal/leaf/rediskey"
	"github.com/steinwatch/steinwatch/state"
)

// A Partition names one checkpoint: that of a consumer group on a topic's partition.
type Partition struct {
	Group, Topic string
	Number       int32
}

func (p Partition) key(end string) string { return rediskey.Of(p.Group, p.Topic, p.Number, end) }

func (p Partition) sectionKey(s state.Section) string { return p.key(rediskey.Sections[s]) }
