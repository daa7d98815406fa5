package config

import (
	"regexp"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// A Monitor says how to watch the processes whose IDs it matches.
type Monitor struct {
	// Match is a pattern in which * stands for any text and ? for one character.
	Match    string `yaml:"match"`
	Baseline `yaml:",inline"`
	Learning `yaml:",inline"`
	Design   `yaml:",inline"`
	Buckets  `yaml:",inline"`
	// ResolveAfter is how many points in a row inside the limits end an episode.
	ResolveAfter int `yaml:"resolve_after"`
	// MinCount holds back alarms on trivial numbers.
	MinCount int64 `yaml:"min_count"`
	// ExpectEvery is how long a process may be quiet before it raises a silence.
	ExpectEvery Duration `yaml:"expect_every"`
	// ExpireAfter is how long a process may be quiet before it is forgotten.
	ExpireAfter Duration          `yaml:"expire_after"`
	Labels      map[string]string `yaml:"labels"`
	// Unit is what the page and reports give the counts in.
	Unit Unit `yaml:"unit"`
}

const maxResolveAfter = 10_000

var (
	labelName = regexp.MustCompile(`^[a-zA-Z_][a-zA-Z0-9_]*$`)
	// reservedLabels make up an alarm's identity at a receiver.
	reservedLabels = []string{"alertname", "process", "topic", "chart", "kind", "direction", "episode"}
)

// MonitorFor returns the index of the first monitor that matches a process, or -1.
func (c *Config) MonitorFor(process string) int {
	for i := range c.Monitors {
		// An editor may have saved a pattern's accents as separate characters.
		if pattern := c.Monitors[i].Match; glob.Match(pattern, process) || glob.Match(norm.NFC.String(pattern), process) {
			return i
		}
	}
	return -1
}

func checkMonitors(monitors []Monitor, p place, hasRollUps bool) {
	if len(monitors) == 0 {
		p.fail(`give at least one; the simplest is - match: "*"`)
	}
	for i := range monitors {
		monitors[i].check(p.item(i))
		monitors[i].Buckets.check(p.item(i), hasRollUps)
		for _, earlier := range monitors[:i] {
			if earlier.Match != "" && glob.Covers(earlier.Match, monitors[i].Match) {
				p.item(i).key("match").fail("never applies, because the earlier %q matches first", earlier.Match)
			}
		}
	}
}

func (m *Monitor) check(p place) {
	if m.Match == "" {
		p.key("match").fail(`give a pattern for process IDs, such as "etch-*"`)
	}
	m.Learning.check(p, &m.Baseline)
	m.Baseline.check(p)
	m.Design.check(p, &m.Baseline)
	setDefault(&m.ResolveAfter, m.defaults().resolveAfter, p.key("resolve_after"))
	if m.ResolveAfter < 1 || m.ResolveAfter > maxResolveAfter {
		p.key("resolve_after").fail("must be from 1 to %d points, not %d", maxResolveAfter, m.ResolveAfter)
	}
	if m.MinCount < 0 {
		p.key("min_count").fail("must be 0 or more, not %d", m.MinCount)
	}
	if m.ExpireAfter != 0 && m.ExpireAfter <= m.ExpectEvery {
		p.key("expire_after").fail("must be longer than expect_every, or the process is forgotten before its silence is raised")
	}
	for name := range m.Labels {
		switch {
		case !labelName.MatchString(name):
			p.key("labels").key(name).fail("a label's name is letters, digits and _, and does not start with a digit")
		case slices.Contains(reservedLabels, name):
			p.key("labels").key(name).fail("every alarm already has this label; choose another name")
		}
	}
}
