package state

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// charts are stored as their place in this list, so only append.
var charts = chartsNamed("ewma", "c", "ab-linear", "ab-root", "ab-log", "abc-linear", "abc-root", "abc-log", "glr", "ab-inverse", "abc-inverse")

func chartsNamed(names ...string) (all []chart.Chart) {
	for _, name := range names {
		c, _ := chart.Parse(name) // a test stores each
		all = append(all, c)
	}
	return all
}

const usualLambda = 0.1

// AppendBinary appends the process's record, which ends in a checksum.
func (p *Process) AppendBinary(b []byte) ([]byte, error) {
	b, head := wire.Begin(b)
	b, err := p.appendSections(b, head)
	if err != nil {
		return nil, err
	}
	b = head.Body(b)
	for _, whole := range [...]int64{p.N, p.Latest.Offset, p.Latest.Seen, p.Latest.Time, p.Latest.Count} {
		b = binary.AppendVarint(b, whole)
	}
	// With a plain baseline these three are equal.
	b = wire.AppendFloat(b, p.Mean)
	b = wire.AppendFloatLike(b, p.Latest.Mu0, p.Mean)
	b = wire.AppendFloatLike(b, p.Latest.Expected, p.Latest.Mu0)
	b = wire.AppendFloatLike(b, p.Lambda, usualLambda)
	b = binary.LittleEndian.AppendUint32(b, p.Rule)
	b = p.Recent.Append(b)
	b = p.Baseline.Append(b)
	b = append(b, byte(len(p.Charts)))
	for i := range p.Charts {
		track := &p.Charts[i]
		place := slices.IndexFunc(charts, func(c chart.Chart) bool { return c.String() == track.Chart.String() })
		if place < 0 {
			return nil, fmt.Errorf("the chart %s has no stored form", track.Chart)
		}
		b = append(b, byte(place))
		b = track.Chart.AppendState(b, track.State)
		b = appendEpisode(b, track.Episode)
	}
	b = appendEpisode(b, p.Silence)
	b = binary.AppendVarint(b, int64(len(p.IDs)))
	for _, id := range p.IDs {
		b = binary.LittleEndian.AppendUint64(b, id)
	}
	return head.Seal(b), nil
}

// UnmarshalBinary reads a record, and refuses one that is damaged or from a
// later release.
func (p *Process) UnmarshalBinary(record []byte) error {
	r, err := wire.OpenSections(record)
	if err != nil {
		return err
	}
	*p = Process{}
	changes := p.readSections(&r)
	p.readBody(&r.Reader)
	p.attach(changes)
	return r.Close()
}

func (p *Process) readBody(r *wire.Reader) {
	p.N = r.Int()
	p.Latest = Latest{Offset: r.Int(), Seen: r.Int(), Time: r.Int(), Count: r.Int()}
	p.Mean = r.Float()
	p.Latest.Mu0 = r.FloatLike(p.Mean)
	p.Latest.Expected = r.FloatLike(p.Latest.Mu0)
	p.Lambda = r.FloatLike(usualLambda)
	p.Rule = r.Uint32()
	r.Part(p.Recent.Decode)
	p.Baseline.Decode(r)
	if tracks := r.Byte(); tracks > 0 {
		p.Charts = make([]Track, tracks)
	}
	for i := range p.Charts {
		p.Charts[i].read(r)
	}
	p.Silence = readEpisode(r)
	for range r.Length() {
		p.IDs = append(p.IDs, r.Uint64())
	}
}

func (t *Track) read(r *wire.Reader) {
	place := r.Byte()
	if int(place) >= len(charts) {
		r.Refuse("chart", place)
		return
	}
	t.Chart = &charts[place]
	r.Part(func(b []byte) ([]byte, error) { return t.Chart.ReadState(b, &t.State) })
	t.Episode = readEpisode(r)
}

func appendEpisode(b []byte, e *alerting.Episode) []byte {
	if e == nil {
		return append(b, 0)
	}
	b = append(b, 1)
	for _, text := range [...]string{e.ID, string(e.Kind), string(e.Direction), e.Finding} {
		b = wire.AppendText(b, text)
	}
	for _, whole := range [...]int64{e.N, e.Time, int64(e.Inside)} {
		b = binary.AppendVarint(b, whole)
	}
	return b
}

func readEpisode(r *wire.Reader) *alerting.Episode {
	form := r.Byte()
	if form > 1 {
		r.Refuse("episode form", form)
	}
	if form != 1 {
		return nil
	}
	return &alerting.Episode{
		ID: r.Text(), Kind: alerting.Kind(r.Text()), Direction: alerting.Direction(r.Text()), Finding: r.Text(),
		N: r.Int(), Time: r.Int(), Inside: int(r.Int()),
	}
}
