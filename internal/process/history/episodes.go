package history

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"slices"

	"github.com/steinwatch/steinwatch/internal/leaf/wire"
)

// MostEpisodes is how many past episodes a ring keeps.
const MostEpisodes = 12

// An Episode is one that has ended.
type Episode struct {
	// ID is the start of the episode's, as [ShortID] gives it.
	ID                  string
	Chart, Kind, Reason string
	Critical            bool
	Onset, Fired, Ended Moment
	// Ratio is the counts since the onset over the expected ones.
	Ratio float32
}

// A Moment is an event's N, and its time in milliseconds since 1970 or 0.
type Moment struct{ N, Time int64 }

const idBytes = 4

// ShortID returns enough of an episode's ID to tell it from the others of its process.
func ShortID(id string) string { return id[:min(len(id), 2*idBytes)] }

// AddEpisode keeps an episode in the place of the oldest, or of an earlier account of itself.
func (r *Ring) AddEpisode(e Episode) {
	e.ID = ShortID(e.ID)
	var room [128]byte
	added := e.append(room[:0])
	id, _ := cutEpisode(added)
	kept := make([][]byte, 0, MostEpisodes)
	for rest := r.episodes; len(rest) > 0; {
		oldID, length := cutEpisode(rest)
		if !bytes.Equal(oldID, id) {
			kept = append(kept, rest[:length])
		}
		rest = rest[length:]
	}
	kept = append(kept[max(0, len(kept)+1-MostEpisodes):], added)
	r.episodes = slices.Concat(kept...)
}

// cutEpisode returns the ID and the length of the first stored episode. It is cheaper than reading it.
func cutEpisode(stored []byte) (id []byte, length int) {
	const laterTexts, wholeNumbers = 3, 6
	r := wire.Body(stored)
	id = r.Bytes(r.Length())
	for range laterTexts {
		r.Bytes(r.Length())
	}
	r.Byte()
	for range wholeNumbers {
		r.Int()
	}
	r.Float32()
	rest, _ := r.Rest() // Decode has checked them
	return id, len(stored) - len(rest)
}

// Episodes returns the past ones, in the order in which they ended.
func (r *Ring) Episodes() []Episode {
	all, _ := readEpisodes(r.episodes) // Decode has checked them
	return all
}

// append writes what readEpisodes reads, and cutEpisode skips.
func (e *Episode) append(b []byte) []byte {
	id, _ := hex.DecodeString(e.ID)
	b = wire.AppendText(b, id)
	for _, text := range [...]string{e.Chart, e.Kind, e.Reason} {
		b = wire.AppendText(b, text)
	}
	severity := byte(0)
	if e.Critical {
		severity = 1
	}
	b = append(b, severity)
	var last Moment
	for _, m := range [...]Moment{e.Onset, e.Fired, e.Ended} {
		b = binary.AppendVarint(b, m.N-last.N)
		b = binary.AppendVarint(b, m.Time-last.Time)
		last = m
	}
	return wire.AppendFloat32s(b, e.Ratio)
}

func readEpisodes(stored []byte) (all []Episode, err error) {
	r := wire.Body(stored)
	for r.More() {
		e := Episode{ID: hex.EncodeToString([]byte(r.Text())), Chart: r.Text(), Kind: r.Text(), Reason: r.Text(), Critical: r.Byte() == 1}
		var last Moment
		for _, m := range [...]*Moment{&e.Onset, &e.Fired, &e.Ended} {
			last = Moment{last.N + r.Int(), last.Time + r.Int()}
			*m = last
		}
		e.Ratio = r.Float32()
		all = append(all, e)
	}
	return all, r.Close()
}
