package history

import (
	"encoding/binary"
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

const chunkBytes = 158

// A chunk is a few points. Each is a byte that says what is not as the points
// before predict, those fields, its count, and its statistics.
type chunk struct {
	points, size uint8
	bytes        [chunkBytes]byte
}

// A basis is what the next point is predicted from.
type basis struct {
	n, time, interval  int64
	expected, exposure float32
	firing             uint16
}

// The flags of a point's first byte.
const (
	newN = 1 << iota
	newInterval
	newExpected
	newFiring
	newLaterFiring // of the charts after the eighth
	newExposure

	firstUnknownFlag
)

// add reports whether the point fits.
func (c *chunk) add(p *Point, last *basis, charts int) bool {
	if c.addUsual(p, last, charts) {
		return true
	}
	var room [3*binary.MaxVarintLen64 + 16 + 4*MaxCharts]byte
	b, flags := room[:1], byte(0)
	if p.N != last.n+1 {
		flags |= newN
		b = binary.AppendVarint(b, p.N)
	}
	interval := p.Time - last.time
	if interval != last.interval {
		flags |= newInterval
		b = binary.AppendVarint(b, interval)
	}
	if p.Expected != last.expected {
		flags |= newExpected
		b = binary.LittleEndian.AppendUint32(b, math.Float32bits(p.Expected))
	}
	if byte(p.Firing) != byte(last.firing) {
		flags |= newFiring
		b = append(b, byte(p.Firing))
	}
	if p.Firing>>8 != last.firing>>8 {
		flags |= newLaterFiring
		b = append(b, byte(p.Firing>>8))
	}
	if p.Exposure != last.exposure {
		flags |= newExposure
		b = binary.LittleEndian.AppendUint32(b, math.Float32bits(p.Exposure))
	}
	b = binary.AppendVarint(b, p.Count)
	for _, statistic := range p.Statistics[:charts] {
		b = binary.LittleEndian.AppendUint32(b, math.Float32bits(statistic))
	}
	b[0] = flags
	if int(c.size)+len(b) > chunkBytes {
		return false
	}
	c.size += uint8(copy(c.bytes[c.size:], b))
	c.points++
	last.n, last.time, last.interval, last.expected, last.firing = p.N, p.Time, interval, p.Expected, p.Firing
	last.exposure = p.Exposure
	return true
}

// addUsual is add for a point with a small count, which is otherwise as predicted.
func (c *chunk) addUsual(p *Point, last *basis, charts int) bool {
	const smallCount = 64
	isPredicted := p.N == last.n+1 && p.Time-last.time == last.interval && p.Expected == last.expected && p.Firing == last.firing && p.Exposure == last.exposure
	end := int(c.size) + 2 + 4*charts
	if !isPredicted || uint64(p.Count) >= smallCount || end > chunkBytes {
		return false
	}
	b := c.bytes[c.size:end]
	b[0], b[1] = 0, byte(2*p.Count) // no flags, and a varint
	for i, statistic := range p.Statistics[:charts] {
		binary.LittleEndian.PutUint32(b[2+4*i:], math.Float32bits(statistic))
	}
	c.size, last.n, last.time = uint8(end), p.N, p.Time
	c.points++
	return true
}

// read hands over each point, and returns the basis of the next.
func (c *chunk) read(charts int, take func(*Point)) (last basis, err error) {
	r := wire.Body(c.bytes[:c.size])
	var p Point
	for range c.points {
		last.advance(&r)
		p = Point{N: last.n, Time: last.time, Count: r.Int(), Expected: last.expected, Exposure: last.exposure, Firing: last.firing}
		for i := range charts {
			p.Statistics[i] = math.Float32frombits(r.Uint32())
		}
		take(&p)
	}
	return last, r.Close()
}

// advance reads a point's flags, and the fields that they announce.
func (b *basis) advance(r *wire.Reader) {
	flags := r.Byte()
	if flags >= firstUnknownFlag {
		r.Refuse("point form", flags)
	}
	b.n++
	if flags&newN != 0 {
		b.n = r.Int()
	}
	if flags&newInterval != 0 {
		b.interval = r.Int()
	}
	b.time += b.interval
	if flags&newExpected != 0 {
		b.expected = math.Float32frombits(r.Uint32())
	}
	if flags&newFiring != 0 {
		b.firing = b.firing&0xff00 | uint16(r.Byte())
	}
	if flags&newLaterFiring != 0 {
		b.firing = b.firing&0x00ff | uint16(r.Byte())<<8
	}
	if flags&newExposure != 0 {
		b.exposure = math.Float32frombits(r.Uint32())
	}
}
