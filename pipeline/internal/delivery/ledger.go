package delivery

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/state"
)

// remembered is how long a closed episode keeps a late or repeated alarm from reopening it.
const remembered = 7 * 24 * time.Hour

// beginning is the entry that says when the receiver was added. No episode has so short an ID.
const beginning = "began"

// A ledger is the episodes of one partition, kept under a lease.
type ledger struct {
	lease   *state.Lease
	entries map[string]entry

	// These follow from the entries, most of which are closed.
	held, endings map[string]bool
	// grouped are the episodes of each process that share an incident or a digest.
	grouped map[process][]string
	// told counts the open episodes, by how the receiver was told.
	told [forgotten + 1]int
}

// A process is known by its topic and its name.
type process struct{ topic, name string }

func processOf(a *alerting.Alarm) process { return process{a.Source.Topic, a.Process} }

func newLedger(lease *state.Lease) ledger {
	return ledger{
		lease: lease, entries: map[string]entry{},
		held: map[string]bool{}, endings: map[string]bool{}, grouped: map[process][]string{},
	}
}

func (l *ledger) restore(episode string, stored []byte) error {
	e, err := decodeEntry(stored)
	if err != nil {
		return fmt.Errorf("read the entry of episode %s: %w", episode, err)
	}
	l.remember(episode, e)
	return nil
}

// put adds an entry to the next checkpoint.
func (l *ledger) put(episode string, e entry) error {
	stored, err := e.encode()
	if err != nil {
		return err
	}
	l.remember(episode, e)
	l.lease.Set(state.Records, episode, stored)
	return nil
}

// remember changes an entry in memory alone.
func (l *ledger) remember(episode string, e entry) {
	if was, known := l.entries[episode]; known {
		l.unlist(episode, was)
	}
	l.entries[episode] = e
	switch {
	case e.isHeld():
		l.held[episode] = true
	case e.stage == ending:
		l.endings[episode] = true
	case e.stage == open:
		l.told[e.via]++
	}
	if e.via != byEpisode {
		p := processOf(e.alarm)
		l.grouped[p] = append(l.grouped[p], episode)
	}
}

func (l *ledger) unlist(episode string, e entry) {
	delete(l.held, episode)
	delete(l.endings, episode)
	if e.stage == open {
		l.told[e.via]--
	}
	if e.via == byEpisode {
		return
	}
	p := processOf(e.alarm)
	l.grouped[p] = slices.DeleteFunc(l.grouped[p], func(other string) bool { return other == episode })
	if len(l.grouped[p]) == 0 {
		delete(l.grouped, p)
	}
}

func (l *ledger) close(episode string) error {
	return l.put(episode, entry{stage: closed, at: time.Now()})
}

// siblings returns the other episodes of an alarm's process that were told of in one of some ways.
func (l *ledger) siblings(a *alerting.Alarm, ways ...via) (all []entry) {
	for _, episode := range l.grouped[processOf(a)] {
		if e := l.entries[episode]; episode != a.Episode && slices.Contains(ways, e.via) {
			all = append(all, e)
		}
	}
	return all
}

// episodes returns those at a stage, oldest first.
func (l *ledger) episodes(at stage) (all []string) {
	for episode, e := range l.entries {
		if e.stage == at {
			all = append(all, episode)
		}
	}
	l.sortOldestFirst(all)
	return all
}

func (l *ledger) sortOldestFirst(episodes []string) {
	slices.SortFunc(episodes, func(first, second string) int {
		a, b := l.entries[first], l.entries[second]
		return cmp.Or(a.at.Compare(b.at), cmp.Compare(a.alarm.N, b.alarm.N))
	})
}

func (l *ledger) counts() counts {
	c := counts{open: l.told[byEpisode], inDigest: l.told[byDigest], held: len(l.held)}
	if l.told[byProcess]+l.told[forgotten] == 0 {
		return c
	}
	for _, episodes := range l.grouped {
		if slices.ContainsFunc(episodes, func(episode string) bool { return l.entries[episode].via != byDigest }) {
			c.open++
		}
	}
	return c
}

// prune removes some of the episodes that closed long ago, few enough for a small
// checkpoint, which must follow before the next put. It reports whether it found any.
func (l *ledger) prune(now time.Time) bool {
	const mostAtOnce = 5000
	pruned := 0
	for episode, e := range l.entries {
		if e.stage != closed || episode == beginning || now.Sub(e.at) <= remembered {
			continue
		}
		delete(l.entries, episode)
		l.lease.Set(state.Records, episode, nil)
		pruned++
		if pruned == mostAtOnce {
			break
		}
	}
	return pruned > 0
}
