package bucket

import (
	"cmp"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
)

// memberFor returns the slot of a record's member, which is not enrolled yet if it is new.
func (l *Ledger) memberFor(name []byte) (int, member, error) {
	if !l.rule.RollsUp {
		return 0, l.members[0], nil
	}
	if slot, known := l.slots[string(name)]; known {
		return slot, l.members[slot], nil
	}
	if len(l.slots) >= MaxMembers {
		return 0, member{}, event.Reject(event.TooManyMembers, "%q would be a new member of a roll-up that has %d already: split the roll-up", name, MaxMembers)
	}
	slot := len(l.members)
	if len(l.slots) < slot {
		slot = slices.IndexFunc(l.members, func(m member) bool { return m.name == "" })
	}
	return slot, member{string(name), l.rule.kindOfMember(string(name))}, nil
}

func (l *Ledger) enrol(slot int, m member) {
	if slot < len(l.members) && l.members[slot].name == m.name {
		return
	}
	if slot == len(l.members) {
		l.members = append(l.members, m)
	}
	if l.slots == nil {
		l.slots = map[string]int{}
	}
	l.members[slot], l.slots[m.name] = m, slot
	l.founder = cmp.Or(l.founder, m.name)
}

// release frees the slots of members that are gone for good.
func (l *Ledger) release(settled *Carry) {
	for slot, state := range settled.members {
		if state.standing != gone || l.members[slot].name == "" {
			continue
		}
		if slices.ContainsFunc(l.buckets, func(b bucket) bool { return slot < len(b.parts) && b.holds(slot) }) {
			continue
		}
		delete(l.slots, l.members[slot].name)
		l.members[slot] = member{}
	}
}

func (b *bucket) holds(slot int) bool {
	p := &b.parts[slot]
	return p.records+p.missing > 0 || slices.ContainsFunc(b.entries, func(e entry) bool { return e.member == slot })
}

// Contributions returns those of a roll-up's members in the latest buckets, at most eight.
// The members furthest above their usual counts come first, or those furthest below.
func (l *Ledger) Contributions(c *Carry, buckets int, above bool) (all []alerting.Contribution) {
	if l.founder == "" {
		return nil
	}
	for slot := range c.members {
		m := &c.members[slot]
		one := alerting.Contribution{Process: l.members[slot].name}
		for _, past := range m.recent[:min(max(1, buckets), len(m.recent))] {
			one.Count += past.count
			one.Expected += float64(past.expected)
		}
		if one.Count > 0 || one.Expected > 0 {
			all = append(all, one)
		}
	}
	slices.SortFunc(all, func(a, b alerting.Contribution) int {
		order := cmp.Compare(float64(a.Count)-a.Expected, float64(b.Count)-b.Expected)
		if above {
			order = -order
		}
		return cmp.Or(order, cmp.Compare(a.Process, b.Process))
	})
	return all
}
