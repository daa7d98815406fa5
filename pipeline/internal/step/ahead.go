package step

// LookAhead is how many events' processes are looked up together.
const LookAhead = 32

// An ahead has the processes that the coming events probably belong to.
type ahead struct {
	processes [LookAhead]*Process
	likely    *Process
	// touched only keeps the compiler from dropping the reads.
	touched int64
}

// Expect looks up the processes that the next events probably have, at most LookAhead. Most of
// a large fleet is in no cache, and one after another each would keep the processor waiting for memory.
func (f *Fleet) Expect(ids [][]byte) {
	a := &f.ahead
	for i, id := range ids {
		a.processes[i] = f.processes[string(id)]
	}
	for _, p := range a.processes[:len(ids)] {
		if p != nil {
			a.touched += p.touch()
		}
	}
}

// touch reads from each part of a process's memory that an event will need.
func (p *Process) touch() int64 {
	sum := p.N + p.Latest.Count + int64(p.Rule) + int64(p.Recent.Len()) + int64(len(p.Charts)+len(p.IDs)) + int64(p.tracks[0].State.C+p.tracks[1].State.C)
	if p.History != nil {
		sum += p.History.Latest()
	}
	return sum + int64(len(p.ID))
}

// Next says which of the expected IDs the next event probably has.
func (f *Fleet) Next(i int) { f.ahead.likely = f.ahead.processes[i] }

func (f *Fleet) held(id []byte) *Process {
	if p := f.ahead.likely; p != nil && p.ID == string(id) && !p.Removed {
		return p
	}
	return f.processes[string(id)]
}
