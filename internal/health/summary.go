package health

import (
	"cmp"
	"slices"
	"time"
)

// A Summary is all the replicas' reports together.
type Summary struct {
	Time time.Time `json:"time"`
	// Verdict is working, waiting (for a first record), degraded or failing.
	Verdict   string     `json:"verdict"`
	Problems  []Problem  `json:"problems,omitempty"`
	Replicas  int        `json:"replicas"`
	Topics    []Topic    `json:"topics"`
	Receivers []Receiver `json:"receivers,omitempty"`
}

// A Topic is an input topic's feed, and how far behind its partitions are.
type Topic struct {
	Feed
	// Lag is the sum of the partitions', and Behind the greatest.
	Lag    int64   `json:"lag"`
	Behind float64 `json:"behind"`
	// Of its Partitions, no replica reports on the Unowned, and the Stuck are retrying.
	Partitions int `json:"partitions"`
	Unowned    int `json:"unowned,omitempty"`
	Stuck      int `json:"stuck,omitempty"`
	// Backfilling says that some are still charting history.
	Backfilling bool `json:"backfilling,omitempty"`
}

// Deployment is what there should be reports on.
type Deployment struct {
	// Partitions has the number of each input topic's.
	Partitions  map[string]int
	Backfilling map[string]bool
	Receivers   []string
}

// Summarise merges reports, and judges them.
func Summarise(d Deployment, reports []Report, now time.Time) Summary {
	s := Summary{Time: now}
	// Where two claim a partition, the later report holds.
	reports = slices.SortedFunc(slices.Values(reports), func(a, b Report) int { return a.Time.Compare(b.Time) })
	live := slices.DeleteFunc(slices.Clone(reports), func(r Report) bool { return !r.isLive(now) })
	s.Replicas = len(live)
	for name, partitions := range d.Partitions {
		t := Topic{Feed: mergeFeeds(name, reports, now), Partitions: partitions, Backfilling: d.Backfilling[name]}
		t.addPartitions(live)
		s.Topics = append(s.Topics, t)
	}
	slices.SortFunc(s.Topics, func(a, b Topic) int { return cmp.Compare(a.Topic, b.Topic) })
	for _, name := range d.Receivers {
		s.Receivers = append(s.Receivers, mergeReceiver(name, reports, now))
	}
	s.judgeDoubts()
	s.judge(live)
	return s
}

func mergeFeeds(topic string, reports []Report, now time.Time) Feed {
	var feeds []Feed
	all := Feed{Topic: topic}
	for _, r := range reports {
		if i := slices.IndexFunc(r.Feeds, func(f Feed) bool { return f.Topic == topic }); i >= 0 {
			feeds = append(feeds, r.Feeds[i])
			all.Counted.merge(r.Feeds[i].Counted.within(now))
		}
	}
	for _, f := range feeds {
		for _, t := range f.Troubles {
			all.addTrouble(t, now)
		}
		for _, d := range f.Doubts {
			all.addDoubt(d, now)
		}
		if f.Streak > 0 && !f.StreakBegan.Before(all.Counted.Latest) { // or another replica has broken the streak
			all.Streak += f.Streak
		}
	}
	slices.SortFunc(all.Troubles, func(a, b Trouble) int {
		return cmp.Or(cmp.Compare(b.Total(), a.Total()), cmp.Compare(a.Reason, b.Reason))
	})
	return all
}

func (f *Feed) addTrouble(t Trouble, now time.Time) {
	t.Tally = t.within(now)
	if t.Total() == 0 {
		return
	}
	i := slices.IndexFunc(f.Troubles, func(known Trouble) bool { return known.Reason == t.Reason })
	if i < 0 {
		f.Troubles = append(f.Troubles, t)
		return
	}
	if t.Latest.After(f.Troubles[i].Latest) {
		f.Troubles[i].Example = t.Example
	}
	f.Troubles[i].merge(t.Tally)
}

func (f *Feed) latestTrouble() (latest Trouble) {
	for _, t := range f.Troubles {
		if t.Latest.After(latest.Latest) {
			latest = t
		}
	}
	return latest
}

// Rejected returns how many of the feed's records went to the dead-letter topic.
func (f Feed) Rejected() (total int64) {
	for _, t := range f.Troubles {
		if t.IsRejection() {
			total += t.Total()
		}
	}
	return total
}

// Unmatched returns how many of the feed's events no monitor matched.
func (f Feed) Unmatched() int64 {
	for _, t := range f.Troubles {
		if t.Reason == Unmatched {
			return t.Total()
		}
	}
	return 0
}

func (t *Topic) addPartitions(live []Report) {
	owned := map[int32]Partition{}
	for _, r := range live {
		for _, p := range r.Partitions {
			if p.Topic == t.Topic {
				owned[p.Number] = p
			}
		}
	}
	t.Unowned = max(0, t.Partitions-len(owned))
	for _, p := range owned {
		t.Lag += p.Lag
		t.Behind = max(t.Behind, p.Behind)
		if p.Stuck {
			t.Stuck++
		}
	}
}

func mergeReceiver(name string, reports []Report, now time.Time) Receiver {
	all := Receiver{Name: name}
	for _, report := range reports {
		i := slices.IndexFunc(report.Receivers, func(r Receiver) bool { return r.Name == name })
		if i < 0 {
			continue
		}
		r := report.Receivers[i]
		if r.Delivered.After(all.Delivered) {
			all.Delivered = r.Delivered
		}
		if !report.isLive(now) {
			continue
		}
		all.Waiting += r.Waiting
		all.Open += r.Open
		all.InDigest += r.InDigest
		all.Held += r.Held
		if r.Error != "" && (all.Error == "" || r.FailingSince.Before(all.FailingSince)) {
			all.Error, all.FailingSince = r.Error, r.FailingSince
		}
	}
	return all
}
