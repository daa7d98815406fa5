package state

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
)

// The tags of a record's sections. A process has only those that it needs.
const (
	baselineSection = 1 + iota
	gapsSection
	// changeSection comes once for each open episode that has a change.
	changeSection
	logbookSection
	tallySection
	sentSection
)

// A placedChange is the change of a chart's episode. The place after the last chart is the silence's.
type placedChange struct {
	place int
	alerting.Change
}

func (p *Process) episodeAt(place int) *alerting.Episode {
	if place < len(p.Charts) {
		return p.Charts[place].Episode
	}
	return p.Silence
}

func (p *Process) appendSections(b []byte, head wire.Head) ([]byte, error) {
	if baseline.HasSection(&p.Baseline) {
		b = head.Section(b, baselineSection)
		b = baseline.AppendSection(b, &p.Baseline)
	}
	if !p.Gaps.IsEmpty() {
		b = head.Section(b, gapsSection)
		b = p.Gaps.Append(b)
	}
	for place := range len(p.Charts) + 1 {
		if e := p.episodeAt(place); e != nil && e.Change != (alerting.Change{}) {
			b = head.Section(b, changeSection)
			b = appendChange(b, place, &e.Change)
		}
	}
	if p.Logbook != nil {
		b = head.Section(b, logbookSection)
		b = p.Logbook.append(b)
	}
	if p.Sent != nil {
		b = head.Section(b, sentSection)
		b = p.Sent.append(b)
	}
	if p.Tally == nil {
		return b, nil
	}
	return p.Tally.append(head.Section(b, tallySection))
}

// readSections returns the changes, whose episodes are still to be read.
func (p *Process) readSections(r *wire.Sections) (changes []placedChange) {
	for tag, ok := r.Next(); ok; tag, ok = r.Next() {
		switch tag {
		case baselineSection:
			baseline.ReadSection(&r.Reader, &p.Baseline)
		case gapsSection:
			p.Gaps.Read(&r.Reader)
		case changeSection:
			changes = append(changes, readChange(&r.Reader))
		case logbookSection:
			p.Logbook = readLogbook(&r.Reader)
		case tallySection:
			p.Tally = readTally(&r.Reader)
		case sentSection:
			p.Sent = readSent(&r.Reader)
		default:
			r.Refuse("section", tag)
		}
	}
	return changes
}

func (p *Process) attach(changes []placedChange) {
	for _, c := range changes {
		if e := p.episodeAt(c.place); e != nil {
			e.Change = c.Change
		}
	}
}

func appendChange(b []byte, place int, c *alerting.Change) []byte {
	severity := byte(0)
	if c.Critical {
		severity = 1
	}
	b = append(b, byte(place), severity)
	b = binary.AppendVarint(b, c.N)
	b = binary.AppendVarint(b, c.Time)
	for _, x := range [...]float64{c.Observed, c.Expected, c.Opening} {
		b = wire.AppendFloat(b, x)
	}
	return b
}

func readChange(r *wire.Reader) placedChange {
	place, severity := r.Byte(), r.Byte()
	if severity > 1 {
		r.Refuse("severity", severity)
	}
	return placedChange{int(place), alerting.Change{
		Critical: severity == 1, N: r.Int(), Time: r.Int(), Observed: r.Float(), Expected: r.Float(), Opening: r.Float(),
	}}
}
