package calendar

import (
	"encoding/binary"
	"math"

	"github.com/steinwatch/steinwatch/internal/leaf/short"
	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// A stored learner starts with a byte that says which parts it has, so that a
// plain process pays for none of the others. The byte is full: another part needs a new form of section.
const (
	hasCurve = 1 << iota
	hasClock
	hasWeek
	hasOpenBlock
	hasEpisode
	hasEnough
	hasHolidays
	hasWideSpread
)

func (l *Learner) parts() (parts byte) {
	for i, has := range [...]bool{l.IsReady(), l.clock.started, l.week != nil, l.open.events > 0, l.episode != episode{}, l.hasEnough, l.holidays != nil, l.scaling != scaling{} || l.streak != streak{}} {
		if has {
			parts |= 1 << i
		}
	}
	return parts
}

// Append encodes the learner, exactly.
func (l *Learner) Append(b []byte) []byte {
	parts := l.parts()
	b = append(b, parts)
	b = binary.AppendVarint(b, l.seen)
	b = appendBlocks(b, l.held)
	if parts&hasCurve != 0 {
		b = wire.AppendFloat(b, l.rate)
		b = binary.AppendVarint(b, int64(l.sinceRefit))
		b = l.curve.append(b)
		b = wire.AppendFloat32s(b, l.spread.squares, l.spread.events, l.spread.dispersion)
		b = l.serial.append(b)
		b = l.Filter.Append(b)
	}
	if parts&hasClock != 0 {
		b = binary.AppendVarint(b, int64(l.clock.latest))
		b = binary.AppendVarint(b, int64(l.clock.latest-l.curve.origin))
		b = wire.AppendFloat32s(b, l.clock.span, l.clock.pace, l.clock.sinceRefit)
	}
	if parts&hasWeek != 0 {
		b = l.week.append(b)
	}
	if parts&hasOpenBlock != 0 {
		b = l.open.append(b, l.clock.latest)
	}
	if parts&hasEpisode != 0 {
		e := &l.episode
		for _, whole := range [...]int64{e.events, int64(e.began), int64(e.repeats), int64(e.previous)} {
			b = binary.AppendVarint(b, whole)
		}
		b = e.serial.append(b)
	}
	if parts&hasHolidays != 0 {
		b = l.holidays.append(b)
	}
	if parts&hasWideSpread != 0 {
		b = l.scaling.append(b)
		b = binary.AppendVarint(append(b, byte(l.streak.events)), int64(l.streak.began))
	}
	return b
}

// Read returns the learner that Append wrote.
func Read(r *wire.Reader) *Learner {
	parts := r.Byte()
	l := &Learner{seen: r.Int(), hasEnough: parts&hasEnough != 0}
	l.held = readBlocks(r)
	if parts&hasCurve != 0 {
		l.rate = r.Float()
		l.sinceRefit = int32(r.Int())
		l.curve.read(r)
		l.spread = spread{r.Float32(), r.Float32(), r.Float32()}
		l.serial = readCorrelations(r)
		l.Filter.Read(r)
	}
	if parts&hasClock != 0 {
		latest := Hour(r.Int())
		l.curve.origin = latest - Hour(r.Int())
		l.clock = clock{latest, true, r.Float32(), r.Float32(), r.Float32()}
	}
	if parts&hasWeek != 0 {
		l.week = readWeek(r)
	}
	if parts&hasOpenBlock != 0 {
		l.open = readBlock(r, l.clock.latest)
	}
	if parts&hasEpisode != 0 {
		l.episode = episode{events: r.Int(), began: Hour(r.Int()), repeats: uint8(r.Int()), previous: Hour(r.Int()), serial: readCorrelations(r)}
	}
	if parts&hasHolidays != 0 {
		l.holidays = readHolidays(r)
	}
	if parts&hasWideSpread != 0 {
		l.scaling = scaling{readSizeGroup(r), readSizeGroup(r), slope{r.Float32(), r.Float32()}}
		l.streak = streak{int8(r.Byte()), Hour(r.Int())}
	}
	return l
}

// Append encodes the filter.
func (f *Filter) Append(b []byte) []byte {
	b = wire.AppendFloat32s(b, f.averages[:]...)
	if f.scale == 0 && f.stretch == 0 {
		return append(b, 0)
	}
	b = append(b, 1)
	b = wire.AppendFloat32s(b, f.coefficients[:]...)
	return wire.AppendFloat32s(b, f.scale, f.stretch)
}

// Read fills a new filter with what Append wrote.
func (f *Filter) Read(r *wire.Reader) {
	r.Float32s(f.averages[:])
	if r.Byte() == 0 {
		return
	}
	r.Float32s(f.coefficients[:])
	f.scale, f.stretch = r.Float32(), r.Float32()
}

func (c *correlations) append(b []byte) []byte {
	b = wire.AppendFloat32s(b, c.events, c.squares, c.drops)
	return wire.AppendFloat32s(b, c.products[:]...)
}

func readCorrelations(r *wire.Reader) correlations {
	c := correlations{events: r.Float32(), squares: r.Float32(), drops: r.Float32()}
	r.Float32s(c.products[:])
	return c
}

func (s *scaling) append(b []byte) []byte {
	for _, g := range [...]sizeGroup{s.small, s.large} {
		b = wire.AppendFloat32s(b, g.events, g.expected, g.squares)
	}
	return wire.AppendFloat32s(b, s.share, s.centre)
}

func readSizeGroup(r *wire.Reader) sizeGroup { return sizeGroup{r.Float32(), r.Float32(), r.Float32()} }

func (c *curve) append(b []byte) []byte {
	b = append(b, byte(c.terms), byte(c.waves))
	b = wire.AppendFloat32s(b, c.sums...)
	b = wire.AppendFloat32s(b, c.coefficients[:firstWaveTerm+2*c.waves]...)
	return wire.AppendFloat32s(b, c.uncertainty)
}

func (c *curve) read(r *wire.Reader) {
	terms, waves := r.Byte(), r.Byte()
	if terms == 0 || terms > mostTerms || waves > mostWaves {
		r.Refuse("curve form", terms)
		return
	}
	c.resize(int(terms))
	c.waves = int(waves)
	r.Float32s(c.sums)
	var coefficients vector
	for i := range firstWaveTerm + 2*c.waves {
		coefficients[i] = float64(r.Float32())
	}
	c.use(coefficients)
	c.uncertainty = r.Float32()
}

func (w *week) append(b []byte) []byte {
	b = append(b, byte(len(w.cells))+w.slowSteps, w.sinceRefit) // only an hourly week has slow steps
	b = binary.LittleEndian.AppendUint32(b, w.zone)
	b = wire.AppendFloat32s(b, float32(w.byHour), float32(w.byDay), float32(w.byCell), w.level, w.weight, w.middle, w.events)
	for _, c := range w.cells {
		b = binary.LittleEndian.AppendUint32(b, uint32(c.observed)|uint32(c.expected)<<16)
	}
	for _, factors := range w.factorsInUse() {
		for _, factor := range factors {
			b = binary.LittleEndian.AppendUint16(b, uint16(factor))
		}
	}
	return b
}

func (w *week) factorsInUse() (lists [2][]short.Float) {
	if w.byHour > 0 {
		lists[0] = w.hours[:]
	}
	if w.byDay > 0 {
		lists[1] = w.days[:]
	}
	return lists
}

func readWeek(r *wire.Reader) *week {
	form, sinceRefit := r.Byte(), r.Byte()
	isHourly := form >= fullWeek && form <= fullWeek+mostSlowSteps
	if form != 7 && !isHourly {
		r.Refuse("week form", form)
	}
	w := newWeek(isHourly, r.Uint32())
	w.sinceRefit, w.slowSteps = sinceRefit, form-byte(len(w.cells))
	w.byHour, w.byDay, w.byCell = effect(r.Float32()), effect(r.Float32()), effect(r.Float32())
	w.level, w.weight = r.Float32(), r.Float32()
	w.middle, w.events = r.Float32(), r.Float32()
	for i := range w.cells {
		w.cells[i] = cell{short.Float(r.Uint16()), short.Float(r.Uint16())}
	}
	for _, factors := range w.factorsInUse() {
		for i := range factors {
			factors[i] = short.Float(r.Uint16())
		}
	}
	return w
}

func (h *holidays) append(b []byte) []byte {
	for week := range h.past {
		b = appendLogRatios(b, h.past[week][:])
	}
	b = append(appendLogRatios(b, h.recent[:]), h.inRow)
	b = binary.AppendVarint(b, int64(h.latest))
	return wire.AppendFloat32s(b, h.noise, h.weeks)
}

func readHolidays(r *wire.Reader) *holidays {
	h := new(holidays)
	for week := range h.past {
		readLogRatios(r, h.past[week][:])
	}
	readLogRatios(r, h.recent[:])
	h.inRow, h.latest = r.Byte(), Hour(r.Int())
	h.noise, h.weeks = r.Float32(), r.Float32()
	return h
}

func appendLogRatios(b []byte, ratios []logRatio) []byte {
	for _, ratio := range ratios {
		b = append(b, byte(ratio))
	}
	return b
}

func readLogRatios(r *wire.Reader, ratios []logRatio) {
	for i := range ratios {
		ratios[i] = logRatio(r.Byte())
	}
}

func appendBlocks(b []byte, blocks []block) []byte {
	b = binary.AppendVarint(b, int64(len(blocks)))
	previous := Untimed
	for i := range blocks {
		b = blocks[i].append(b, previous)
		previous = blocks[i].at
	}
	return b
}

func readBlocks(r *wire.Reader) (blocks []block) {
	previous := Untimed
	for i := range r.Length() {
		blocks = append(blocks, readBlock(r, previous))
		previous = blocks[i].at
	}
	return blocks
}

// append writes a usual event in four bytes.
func (k *block) append(b []byte, previous Hour) []byte {
	b = binary.AppendVarint(b, int64(k.at-previous))
	b = binary.AppendVarint(b, int64(k.events))
	if k.counts == math.Floor(k.counts) {
		b = binary.AppendVarint(b, int64(k.counts))
	} else {
		b = binary.AppendVarint(b, -1)
		b = wire.AppendFloat(b, k.counts)
	}
	b = wire.AppendFloatLike(b, k.exposure, float64(k.events))
	if k.events > 1 {
		b = wire.AppendFloat(b, k.scatter)
	}
	return b
}

func readBlock(r *wire.Reader, previous Hour) block {
	k := block{at: previous + Hour(r.Int()), events: int32(r.Int()), counts: float64(r.Int())}
	if k.counts < 0 {
		k.counts = r.Float()
	}
	k.exposure = r.FloatLike(float64(k.events))
	if k.events > 1 {
		k.scatter = r.Float()
	}
	return k
}
