package page

import (
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
)

// An OpenBucket is the period that a process is still tallying.
type OpenBucket struct {
	From  time.Time `json:"from"`
	Until time.Time `json:"until"`
	Count int64     `json:"count"`
	// Revisable is the start of the first closed bucket that can still be corrected, if any can.
	Revisable time.Time `json:"revisable,omitzero"`
}

// Members are those of a roll-up's Total that were furthest from their usual counts in its latest Buckets.
type Members struct {
	Total   int `json:"total"`
	Buckets int `json:"buckets"`
	// Furthest go from the furthest above to the furthest below.
	Furthest []alerting.Contribution `json:"furthest"`
}

// MembersOf keeps both ends of all of a roll-up's members, which are in order. It returns nil for none.
func MembersOf(all []alerting.Contribution, buckets int) *Members {
	const above, below = 7, 3
	if len(all) == 0 {
		return nil
	}
	m := &Members{Total: len(all), Buckets: buckets, Furthest: all}
	if len(all) > above+below {
		m.Furthest = slices.Concat(all[:above], all[len(all)-below:])
	}
	return m
}
