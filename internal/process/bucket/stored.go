package bucket

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// form is the first byte of each stored ledger, carry and feed.
const form = 1

func readForm(r *wire.Reader) {
	if found := r.Byte(); found != form {
		r.Refuse("bucket form", found)
	}
}

func appendInts(b []byte, wholes ...int64) []byte {
	for _, whole := range wholes {
		b = binary.AppendVarint(b, whole)
	}
	return b
}

// appendFloats takes one byte for a 0.
func appendFloats(b []byte, xs ...float64) []byte {
	for _, x := range xs {
		b = wire.AppendFloatLike(b, x, 0)
	}
	return b
}

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

// Append encodes the ledger.
func (l *Ledger) Append(b []byte) []byte {
	b = binary.LittleEndian.AppendUint32(append(b, form), l.layout)
	b = appendInts(b, l.Latest, l.Latest-l.Final, l.Latest-l.Next, l.time, l.clock-l.time, bit(l.Stale), bit(l.lone), bit(l.zoneless))
	b = l.leap.append(appendInts(b, int64(l.leader), l.lead-l.time))
	b = wire.AppendText(b, l.founder)
	b = appendInts(b, int64(len(l.members)))
	for _, m := range l.members {
		b = wire.AppendText(b, m.name)
		b = appendInts(b, int64(m.tally), bit(m.zeros))
	}
	b = appendInts(b, int64(len(l.buckets)))
	for i := range l.buckets {
		b = l.appendBucket(b, &l.buckets[i])
	}
	return b
}

func (l leap) append(b []byte) []byte { return appendInts(b, l.to, l.records, l.latest) }

func readLeap(r *wire.Reader) leap { return leap{r.Int(), r.Int(), r.Int()} }

func (l *Ledger) appendBucket(b []byte, one *bucket) []byte {
	b = appendInts(b, l.Latest-one.index, l.time-one.first, one.last-one.first, int64(len(one.parts)))
	for i := range one.parts {
		b = one.parts[i].append(b, one.first)
	}
	// An entry that has moved to another bucket is left out.
	isLatest := func(i int) bool {
		return !one.entries[i].withdrawn || l.ids[one.entries[i].id] == place{one.index, i}
	}
	for i, e := range one.entries {
		if !isLatest(i) {
			continue
		}
		b = appendInts(b, 1+bit(e.withdrawn), int64(e.member), e.count, e.time)
		b = appendFloats(b, e.exposure, e.expected)
		b = binary.LittleEndian.AppendUint64(b, e.id)
	}
	return appendInts(b, 0)
}

func (p *part) append(b []byte, first int64) []byte {
	b = appendInts(b, p.records, p.missing)
	if p.records == 0 {
		return b
	}
	b = appendInts(b, p.count, p.exposed, p.foreseen, int64(len(p.readings)))
	b = appendFloats(b, p.exposure, p.expected)
	previous := reading{time: first}
	for _, r := range p.readings {
		b = appendInts(b, r.time-previous.time, r.count-previous.count)
		b = appendFloats(b, r.exposure)
		previous = r
	}
	return b
}

// ReadLedger reads what Append wrote. The ledger must [Ledger.Follow] a rule before it is used.
func ReadLedger(r *wire.Reader) *Ledger {
	readForm(r)
	l := &Ledger{layout: r.Uint32(), Latest: r.Int()}
	l.Final, l.Next, l.time = l.Latest-r.Int(), l.Latest-r.Int(), r.Int()
	l.clock, l.Stale, l.lone, l.zoneless = l.time+r.Int(), r.Int() == 1, r.Int() == 1, r.Int() == 1
	l.leader, l.lead, l.leap = int(r.Int()), l.time+r.Int(), readLeap(r)
	l.founder = r.Text()
	l.members = make([]member, r.Length())
	for slot := range l.members {
		m := member{r.Text(), kind{tally(r.Int()), r.Int() == 1}}
		if m.name != "" {
			l.enrol(slot, m)
		}
		l.members[slot] = m
	}
	l.buckets = make([]bucket, r.Length())
	for i := range l.buckets {
		l.readBucket(r, &l.buckets[i])
	}
	return l
}

func (l *Ledger) readBucket(r *wire.Reader, b *bucket) {
	b.index, b.first = l.Latest-r.Int(), l.time-r.Int()
	b.last = b.first + r.Int()
	b.parts = make([]part, r.Length())
	for i := range b.parts {
		b.parts[i].read(r, b.first)
	}
	for state := r.Int(); state != 0; state = r.Int() {
		e := entry{withdrawn: state == 2, member: int(r.Int())}
		e.count, e.time = r.Int(), r.Int()
		e.exposure, e.expected, e.id = r.FloatLike(0), r.FloatLike(0), r.Uint64()
		if e.member < 0 || e.member >= min(len(b.parts), len(l.members)) {
			r.Refuse("member", byte(e.member))
			return
		}
		l.remember(b, e)
	}
}

func (p *part) read(r *wire.Reader, first int64) {
	p.records, p.missing = r.Int(), r.Int()
	if p.records == 0 {
		return
	}
	p.count, p.exposed, p.foreseen = r.Int(), r.Int(), r.Int()
	readings := r.Length()
	p.exposure, p.expected = r.FloatLike(0), r.FloatLike(0)
	previous := reading{time: first}
	for range readings {
		previous = reading{previous.time + r.Int(), previous.count + r.Int(), r.FloatLike(0)}
		p.readings = append(p.readings, previous)
	}
}

// Append encodes the carry.
func (c *Carry) Append(b []byte) []byte {
	b = appendInts(append(b, form), c.filled, c.last, c.records, int64(len(c.members)))
	b = appendFloats(b, c.growth)
	for i := range c.members {
		b = c.members[i].append(b)
	}
	return b
}

func (m *memberState) append(b []byte) []byte {
	b = appendInts(b, m.exposed, m.regular, m.streak, bit(m.hasReading), int64(m.standing))
	if m.hasReading {
		b = appendInts(b, m.reading.time, m.reading.count, m.zeroed)
		b = appendFloats(b, m.reading.exposure)
	}
	if m.standing == unseen {
		return b
	}
	b = appendInts(b, m.buckets, m.quiet)
	b = appendFloats(b, m.count, m.exposure, m.silence)
	for _, p := range m.recent {
		b = wire.AppendFloat32s(appendInts(b, p.count), p.expected)
	}
	return b
}

// Read fills a new carry with what Append wrote.
func (c *Carry) Read(r *wire.Reader) {
	readForm(r)
	c.filled, c.last, c.records = r.Int(), r.Int(), r.Int()
	c.members = make([]memberState, r.Length())
	c.growth = r.FloatLike(0)
	for i := range c.members {
		c.members[i].read(r)
	}
}

func (m *memberState) read(r *wire.Reader) {
	m.exposed, m.regular, m.streak, m.hasReading, m.standing = r.Int(), r.Int(), r.Int(), r.Int() == 1, standing(r.Int())
	if m.hasReading {
		m.reading.time, m.reading.count, m.zeroed = r.Int(), r.Int(), r.Int()
		m.reading.exposure = r.FloatLike(0)
	}
	if m.standing == unseen {
		return
	}
	m.buckets, m.quiet = r.Int(), r.Int()
	m.count, m.exposure, m.silence = r.FloatLike(0), r.FloatLike(0), r.FloatLike(0)
	for i := range m.recent {
		m.recent[i] = past{r.Int(), r.Float32()}
	}
}

// Append encodes the feed.
func (f *Feed) Append(b []byte) []byte {
	b = appendInts(f.leap.append(append(b, form)), f.Clock, f.bucketLength, int64(len(f.outages)))
	for _, o := range f.outages {
		b = appendInts(b, o.from, o.until, o.least)
	}
	return appendFloats(b, f.pace.records, f.pace.gaps, f.pace.squares)
}

// Read fills a new feed with what Append wrote.
func (f *Feed) Read(r *wire.Reader) {
	readForm(r)
	f.leap, f.Clock, f.bucketLength = readLeap(r), r.Int(), r.Int()
	for range r.Length() {
		f.outages = append(f.outages, outage{r.Int(), r.Int(), r.Int()})
	}
	f.pace = pace{r.FloatLike(0), r.FloatLike(0), r.FloatLike(0)}
}
