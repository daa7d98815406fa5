package history

import (
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// The tags of the sections.
const (
	// manyCharts has no bytes. It keeps out readers that have room for only fewCharts.
	manyCharts = 1 + iota
	pastEpisodes
)

const fewCharts = 8

// Append appends the ring's stored form.
func (r *Ring) Append(b []byte) []byte {
	b, head := wire.Begin(b)
	if len(r.charts) > fewCharts {
		b = head.Section(b, manyCharts)
	}
	if len(r.episodes) > 0 {
		b = head.Section(b, pastEpisodes)
		b = wire.AppendText(b, r.episodes)
	}
	b = head.Body(b)
	b = append(b, byte(len(r.charts)))
	for _, name := range r.charts {
		b = wire.AppendText(b, name)
	}
	for c := range r.chunks {
		b = append(b, c.points, c.size)
		b = append(b, c.bytes[:c.size]...)
	}
	return head.Seal(b)
}

// Decode reads what Append wrote, and refuses what is damaged or from a later release.
func Decode(stored []byte, capacity int) (*Ring, error) {
	in, err := wire.OpenSections(stored)
	if err != nil {
		return nil, err
	}
	var episodes []byte
	for tag, ok := in.Next(); ok; tag, ok = in.Next() {
		switch tag {
		case manyCharts:
		case pastEpisodes:
			episodes = []byte(in.Text())
		default:
			in.Refuse("section", tag)
		}
	}
	if _, err := readEpisodes(episodes); err != nil {
		return nil, err
	}
	charts := in.Byte()
	if charts > MaxCharts {
		in.Refuse("chart", charts)
	}
	r := New(make([]string, charts), capacity)
	r.episodes = episodes
	for i := range r.charts {
		r.charts[i] = in.Text()
	}
	for in.More() {
		if r.open.points > 0 {
			r.keep(&r.open)
		}
		r.open.points = in.Byte()
		size := in.Byte()
		r.open.size = uint8(copy(r.open.bytes[:], in.Bytes(int(size))))
		r.previous, err = r.open.read(len(r.charts), func(*Point) {})
		if err != nil {
			return nil, err
		}
	}
	if err := in.Close(); err != nil {
		return nil, err
	}
	return r, nil
}
