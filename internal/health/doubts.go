package health

import (
	"log/slog"
	"slices"
	"time"
)

// A Doubt is a sign that records are counted for the wrong process. It says what to do.
type Doubt struct {
	Kind   string    `json:"kind"`
	Text   string    `json:"text"`
	Latest time.Time `json:"latest"`
}

type doubt struct {
	Doubt
	logged time.Time
}

// Doubt notes the latest of a kind, and logs it at most once a minute.
func (r *Recorder) Doubt(log *slog.Logger, topic string, d Doubt) {
	r.mu.Lock()
	f := r.feed(topic)
	i := slices.IndexFunc(f.doubts, func(known doubt) bool { return known.Kind == d.Kind })
	if i < 0 {
		i, f.doubts = len(f.doubts), append(f.doubts, doubt{})
	}
	known := &f.doubts[i]
	known.Doubt = d
	isDue := d.Latest.Sub(known.logged) >= time.Minute
	if isDue {
		known.logged = d.Latest
	}
	r.mu.Unlock()
	if isDue {
		log.Warn("records may be counted for the wrong process", "topic", topic, "reason", d.Kind, "cause", d.Text)
	}
}

// addDoubt keeps the latest of each kind, while it is recent.
func (f *Feed) addDoubt(d Doubt, now time.Time) {
	i := slices.IndexFunc(f.Doubts, func(known Doubt) bool { return known.Kind == d.Kind })
	switch {
	case now.Sub(d.Latest) >= recently:
	case i < 0:
		f.Doubts = append(f.Doubts, d)
	case d.Latest.After(f.Doubts[i].Latest):
		f.Doubts[i] = d
	}
}

func (s *Summary) judgeDoubts() {
	for _, t := range s.Topics {
		for _, d := range t.Doubts {
			s.add(false, "On %s, %s.", t.Topic, d.Text)
		}
	}
}
