package bucket

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
)

// nameOf returns that of the roll-up which an entry gives a member, or "".
func nameOf(entry *config.RollUp, member string) string {
	matched, ok := glob.Capture(norm.NFC.String(entry.Match), member)
	if !ok {
		return ""
	}
	var pairs []string
	for i, text := range matched {
		pairs = append(pairs, "{"+strconv.Itoa(i+1)+"}", text)
	}
	return strings.NewReplacer(pairs...).Replace(norm.NFC.String(entry.Process))
}

// OfRollUp returns the rule of a roll-up by one of its members, or nil if the config no
// longer joins the two. What neither the entry nor the roll-up's monitor says is the member's.
func (r *Rules) OfRollUp(process, member string) *Rule {
	i := r.config.MonitorFor(process)
	place := slices.IndexFunc(r.config.RollUps, func(entry config.RollUp) bool { return nameOf(&entry, member) == process })
	if i < 0 || place < 0 {
		return nil
	}
	entry, own, zone := &r.config.RollUps[place], &r.config.Monitors[i], r.zones[i]
	members := new(config.Monitor)
	if j := r.config.MonitorFor(member); j >= 0 {
		members = &r.config.Monitors[j]
		if own.TimeZone == "" && own.Season == nil {
			zone = r.zones[j]
		}
	}
	period := cmp.Or(entry.Bucket, own.Bucket, members.Bucket)
	if period.IsZero() {
		return nil
	}
	starts := config.Buckets{WeekStart: cmp.Or(own.WeekStart, members.WeekStart), DayStart: cmp.Or(own.DayStart, members.DayStart)}
	rule := r.newRule(own, zone, period, cmp.Or(entry.Revise, own.Revise, members.Revise), &starts)
	rule.RollsUp = true
	return rule
}

// kindOfMember returns what a member's monitor says, or else the roll-up's.
func (r *Rule) kindOfMember(member string) kind {
	cfg := r.rules.config
	i := cfg.MonitorFor(member)
	if i < 0 {
		return r.kind
	}
	m := &cfg.Monitors[i]
	if !m.Bucket.IsZero() {
		return kindOf(m.Tally, m.Absent)
	}
	return kindOf(cmp.Or(m.Tally, r.monitor.Tally), cmp.Or(m.Absent, r.monitor.Absent))
}

// A Router says which roll-ups take a process's events. One goroutine uses it.
type Router struct {
	rules *Rules
	known map[string][][]byte
	copy  event.Event
}

// NewRouter returns nil if the config has no roll-ups.
func (r *Rules) NewRouter() *Router {
	if len(r.config.RollUps) == 0 {
		return nil
	}
	return &Router{rules: r, known: map[string][][]byte{}}
}

// RollUps returns the names of those that an event counts in. The router may be nil.
func (r *Router) RollUps(e *event.Event) [][]byte {
	const mostKnown = 1 << 17
	if r == nil || e.Action.IsCommand() {
		return nil
	}
	if names, ok := r.known[string(e.Process)]; ok {
		return names
	}
	if len(r.known) >= mostKnown {
		clear(r.known)
	}
	member := string(e.Process)
	r.known[member] = r.find(member)
	return r.known[member]
}

func (r *Router) find(member string) (names [][]byte) {
	for i := range r.rules.config.RollUps {
		name := nameOf(&r.rules.config.RollUps[i], member)
		if name != "" && !slices.ContainsFunc(names, func(other []byte) bool { return string(other) == name }) {
			names = append(names, []byte(name))
		}
	}
	return names
}

// Copy returns an event as one of a roll-up's. It is valid until the next call.
func (r *Router) Copy(e *event.Event, rollUp []byte) *event.Event {
	r.copy = *e
	r.copy.Process, r.copy.Member, r.copy.Further = rollUp, e.Process, nil
	return &r.copy
}

// Route gives an event to take, and then its copy for each roll-up. A rejection stops none
// of the others, and goes to reject unless the event has had one of its own. Any other
// error is returned. The router may be nil.
func (r *Router) Route(e *event.Event, take func(*event.Event) error, reject func(error)) error {
	rollUps := r.RollUps(e)
	var source event.Event
	if len(rollUps) > 0 {
		source = *e // take may turn a counter's reading into its difference
	}
	err := take(e)
	if err != nil && !event.IsRejection(err) {
		return err
	}
	if err != nil {
		reject(err)
		source.Resent = true
	}
	for _, rollUp := range rollUps {
		err := take(r.Copy(&source, rollUp))
		if err != nil && !event.IsRejection(err) {
			return err
		}
		if err != nil && !source.Resent {
			reject(err)
		}
	}
	return nil
}
