// Package digest owns what a storm's digest says, and how PagerDuty and Slack are sent it.
// When one is due is decided in delivery.
package digest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/evidence"
)

// A Member is an episode that a digest stands for, by its firing alarm.
type Member struct {
	*alerting.Alarm
	// Origin is what people call its topic.
	Origin string
	// Ended says that it is resolved already, and New that no digest has covered it.
	Ended, New bool
}

// A Message is a digest, or a part of one.
type Message struct {
	Processes int
	Severity  alerting.Severity
	// WorstEpisode is the ID of the one that it leads with.
	WorstEpisode string

	summary, shared, url string
	worst, critical      []string
}

// compose makes a message for each run of critical names, or one if there is none.
func compose(members []Member, criticalNames [][]string) []Message {
	const mostWorst = 10
	processes := worstOfEachProcess(members)
	first := Message{
		Processes: len(processes), Severity: alerting.Warning, WorstEpisode: processes[0].Episode,
		shared: shared(members), url: frontPage(processes[0].URL),
	}
	if slices.ContainsFunc(members, isCritical) {
		first.Severity = alerting.Critical
	}
	first.summary = summarize(processes, first.shared, slices.ContainsFunc(members, func(m Member) bool { return m.New }))
	for _, m := range processes[:min(mostWorst, len(processes))] {
		first.worst = append(first.worst, m.line())
	}
	all := []Message{first}
	for i, names := range criticalNames {
		if i > 0 {
			summary := fmt.Sprintf("%s (part %d of %d)", first.summary, i+1, len(criticalNames))
			all = append(all, Message{Processes: first.Processes, Severity: alerting.Critical, summary: summary, url: first.url})
		}
		all[i].critical = names
	}
	return all
}

func isCritical(m Member) bool { return m.Severity == alerting.Critical }

func (m Member) line() string {
	line := m.Summary
	if isCritical(m) {
		line = "[critical] " + line
	}
	line = plain.Clip(line, 200)
	if m.Ended {
		line += " [over]"
	}
	return line
}

func (m Member) standing() evidence.Standing {
	return evidence.Standing{Severity: m.Severity, Ratio: m.Ratio}
}

// worseFirst puts what still fires before what is over.
func worseFirst(a, b Member) int {
	switch {
	case a.Ended == b.Ended:
		return cmp.Or(evidence.WorseFirst(a.standing(), b.standing()), cmp.Compare(a.Process, b.Process), cmp.Compare(a.Episode, b.Episode))
	case a.Ended:
		return 1
	}
	return -1
}

func worstOfEachProcess(members []Member) (worst []Member) {
	seen := map[[2]string]bool{}
	for _, m := range slices.SortedFunc(slices.Values(members), worseFirst) {
		if process := [2]string{m.Source.Topic, m.Process}; !seen[process] {
			seen[process] = true
			worst = append(worst, m)
		}
	}
	return worst
}

// namesOfCritical returns the processes of the critical members that pass a test.
func namesOfCritical(members []Member, passes func(Member) bool) (names []string) {
	for _, m := range members {
		if isCritical(m) && passes(m) {
			names = append(names, plain.Text(m.Process))
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func summarize(processes []Member, shared string, hasGrown bool) string {
	critical, over := 0, 0
	for _, m := range processes {
		if isCritical(m) {
			critical++
		}
		if m.Ended {
			over++
		}
	}
	text := "A storm of alarms: " + plain.Count(len(processes), "more process", "more processes")
	if !hasGrown {
		text = "The storm of alarms is easing: " + plain.Count(len(processes), "process", "processes") + " still firing"
	}
	if critical > 0 {
		text += fmt.Sprintf(", %d critical", critical)
	}
	if over > 0 {
		text += fmt.Sprintf(", %d over already", over)
	}
	text += ". The worst is " + plain.Text(processes[0].Process) + "."
	if shared != "" {
		text += " They share " + shared + "."
	}
	return text
}

// shared names what at least four in five of the members have in common.
func shared(members []Member) string {
	if len(members) < 2 {
		return ""
	}
	counts := map[string]int{}
	for _, m := range members {
		counts["kind "+string(m.Kind)]++
		counts["topic "+m.Origin]++
		if end := strings.IndexAny(m.Process, "-_/.: "); end > 0 {
			counts["names like "+m.Process[:end+1]+"*"]++
		}
		for name, value := range m.Labels {
			counts["label "+name+"="+value]++
		}
	}
	var traits []string
	for _, trait := range slices.Sorted(maps.Keys(counts)) {
		switch percent := 100 * counts[trait] / len(members); {
		case percent == 100:
			traits = append(traits, trait)
		case percent >= 80:
			traits = append(traits, fmt.Sprintf("%s (%d%%)", trait, percent))
		}
	}
	return plain.Clip(plain.Text(strings.Join(traits, ", ")), 500)
}

// frontPage returns the page that a process's page belongs to, or "".
func frontPage(processPage string) string {
	front, _, found := strings.Cut(processPage, "/process?")
	if !found {
		return ""
	}
	return front + "/"
}

// split divides items, in their order, into runs whose sizes fit a room. One too large stands alone.
func split(items []string, room int, size func(string) int) (runs [][]string) {
	used := 0
	for _, item := range items {
		if len(runs) == 0 || used+size(item) > room {
			runs, used = append(runs, nil), 0
		}
		runs[len(runs)-1] = append(runs[len(runs)-1], item)
		used += size(item)
	}
	return runs
}
