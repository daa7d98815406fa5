package health

import (
	"cmp"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"
)

// A Recorder notes what becomes of a replica's records. The zero value is ready,
// and it is safe for concurrent use.
type Recorder struct {
	mu    sync.Mutex
	feeds map[string]*feed
}

type feed struct {
	counted     Tally
	streak      int64
	streakBegan time.Time
	troubles    map[string]*trouble
	doubts      []doubt
}

type trouble struct {
	Trouble
	sampled, logged time.Time
	unlogged        int64
}

func (r *Recorder) feed(topic string) *feed {
	if r.feeds == nil {
		r.feeds = map[string]*feed{}
	}
	if r.feeds[topic] == nil {
		r.feeds[topic] = &feed{troubles: map[string]*trouble{}}
	}
	return r.feeds[topic]
}

// Counted notes events that reached their process.
func (r *Recorder) Counted(topic string, events int64, now time.Time) {
	if events == 0 {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	f := r.feed(topic)
	f.counted.add(events, now)
	f.streak = 0
}

// SetAside notes a record that did not. Its example is asked for at most once a second.
func (r *Recorder) SetAside(topic, reason string, now time.Time, example func() Example) {
	r.mu.Lock()
	defer r.mu.Unlock()
	f := r.feed(topic)
	t := f.troubles[reason]
	if t == nil {
		t = &trouble{Trouble: Trouble{Reason: reason}}
		f.troubles[reason] = t
	}
	if f.streak == 0 {
		f.streakBegan = now
	}
	f.streak++
	t.unlogged++
	t.add(1, now)
	if now.Sub(t.sampled) >= time.Second {
		t.sampled, t.Example = now, example()
	}
}

// Excerpt returns the start of a key or a value as valid text.
func Excerpt(raw []byte) string {
	const mostBytes = 200
	if len(raw) <= mostBytes {
		return strings.ToValidUTF8(string(raw), "\uFFFD")
	}
	end := mostBytes
	for end > mostBytes-utf8.UTFMax && !utf8.RuneStart(raw[end]) {
		end--
	}
	return Excerpt(raw[:end]) + "…"
}

// Feeds returns what has been noted within the window, and forgets the rest.
func (r *Recorder) Feeds(now time.Time) (all []Feed) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for topic, f := range r.feeds {
		f.counted = f.counted.within(now)
		found := Feed{Topic: topic, Counted: f.counted.within(now), Streak: f.streak}
		if f.streak > 0 {
			found.StreakBegan = f.streakBegan
		}
		for _, t := range f.troubles {
			t.Tally = t.within(now)
			found.Troubles = append(found.Troubles, Trouble{t.Reason, t.within(now), t.Example})
		}
		for _, d := range f.doubts {
			found.addDoubt(d.Doubt, now)
		}
		all = append(all, found)
	}
	slices.SortFunc(all, func(a, b Feed) int { return cmp.Compare(a.Topic, b.Topic) })
	return all
}

// Log writes a line for each topic and reason that has had records since its last,
// but at most one a minute. Gaps and repeats are normal while others are counted.
func (r *Recorder) Log(log *slog.Logger, now time.Time) {
	for _, line := range r.due(now) {
		message := "records were rejected"
		if !line.IsRejection() {
			message = "records were not counted"
		}
		log.Warn(message, "topic", line.topic, "reason", line.Reason, "records", line.unlogged, "key", line.Example.Key, "cause", line.Example.Cause)
	}
}

type logLine struct {
	topic string
	trouble
}

func (r *Recorder) due(now time.Time) (lines []logLine) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for topic, f := range r.feeds {
		for _, t := range f.troubles {
			isNormal := (t.Reason == Missing || t.Reason == Repeated) && f.streak < tellingStreak
			if isNormal || t.unlogged == 0 || now.Sub(t.logged) < time.Minute {
				continue
			}
			lines = append(lines, logLine{topic, *t})
			t.logged, t.unlogged = now, 0
		}
	}
	return lines
}
