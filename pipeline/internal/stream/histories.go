package stream

import "github.com/steinwatch/steinwatch/pipeline/internal/step"

// A historyQueue is the processes whose history has changed since it was written.
// They wait their turn, except those that an alarm sends people to see.
type historyQueue struct {
	queues  [2][]*step.Process
	scratch []byte
}

// A priority names a queue, which is first in, first out, and holds a process at most once.
type priority int

const (
	urgent priority = iota
	waiting
)

func (h *historyQueue) isEmpty() bool { return len(h.queues[urgent])+len(h.queues[waiting]) == 0 }

// A partition's allowance of history a second is between these.
const fewestHistoryBytes, mostHistoryBytes = 128 << 10, 1 << 20

// bytesPerSecond is a share of what is queued, so that a busy process's history comes round every few
// seconds. More would only have Redis store it over and over, and alarms wait behind that.
func (h *historyQueue) bytesPerSecond() int {
	const seconds = 5
	queued := (len(h.queues[urgent]) + len(h.queues[waiting])) * len(h.scratch) // each is about like the latest
	return min(max(queued/seconds, fewestHistoryBytes), mostHistoryBytes)
}

func (h *historyQueue) push(queue priority, p *step.Process) {
	if p == nil || p.History == nil || p.AwaitsWriting[queue] {
		return
	}
	p.AwaitsWriting[queue] = true
	h.queues[queue] = append(h.queues[queue], p)
}

func (h *historyQueue) pop() *step.Process {
	queue := waiting
	if len(h.queues[urgent]) > 0 {
		queue = urgent
	}
	p := h.queues[queue][0]
	h.queues[queue] = h.queues[queue][1:]
	p.AwaitsWriting[queue] = false
	return p
}

// take yields histories until it has passed a number of bytes, and returns their
// bytes. Each is valid during the call.
func (h *historyQueue) take(mostBytes int, yield func(id string, history []byte)) (bytes int) {
	for bytes < mostBytes && !h.isEmpty() {
		p := h.pop()
		if p.Removed || p.History == nil {
			continue
		}
		h.scratch = p.History.Append(h.scratch[:0])
		yield(p.ID, h.scratch)
		bytes += len(h.scratch)
	}
	return bytes
}
