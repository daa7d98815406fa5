package config

import (
	"regexp"
	"strconv"
	"strings"
)

// A RollUp adds the events of several processes up, as a process of its own.
type RollUp struct {
	// Match is a pattern for the members, as a monitor's is.
	Match string `yaml:"match"`
	// Process names the roll-up. In it, {1} is what the first * matched.
	Process string `yaml:"process"`
	// Bucket left out is that of the roll-up's monitor, or else of the member's.
	Bucket Period `yaml:"bucket"`
	// Revise left nil is that of the roll-up's monitor, or else of the member's.
	Revise *int `yaml:"revise"`
}

const mostRollUps = 32

var placeholder = regexp.MustCompile(`\{[^{}]*\}`)

func (c *Config) checkRollUps(p place) {
	if len(c.RollUps) > mostRollUps {
		p.fail("has %d entries, and the limit is %d", len(c.RollUps), mostRollUps)
	}
	anyBucket := false
	for i := range c.Monitors {
		anyBucket = anyBucket || !c.Monitors[i].Bucket.IsZero()
	}
	for i := range c.RollUps {
		r, at := &c.RollUps[i], p.item(i)
		r.check(at)
		if r.Bucket.IsZero() && !anyBucket {
			at.key("bucket").fail("give the period over which the members are added up, such as 1d")
		}
		if r.Process != "" && !placeholder.MatchString(r.Process) && c.MonitorFor(r.Process) < 0 {
			at.key("process").fail("no monitor matches %q, so nothing would watch it", r.Process)
		}
	}
}

func (r *RollUp) check(p place) {
	if r.Match == "" {
		p.key("match").fail(`give a pattern for the members, such as "*/*"`)
	}
	if r.Process == "" {
		p.key("process").fail(`give the roll-up's name, such as "{1}" for what the first * matched`)
	}
	checkRevise(r.Revise, p.key("revise"))
	stars := strings.Count(r.Match, "*")
	for _, text := range placeholder.FindAllString(r.Process, -1) {
		number := strings.Trim(text, "{}")
		n, err := strconv.Atoi(number)
		if err != nil || n < 1 || n > stars || number != strconv.Itoa(n) {
			p.key("process").fail("%s stands for nothing: {1} is what the first * matched, and %q has %d", text, r.Match, stars)
		}
	}
}
