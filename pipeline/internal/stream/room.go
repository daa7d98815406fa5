package stream

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

// A room shares max_processes among a replica's partitions. Each takes its place
// before it loads or admits a process, and keeps it while it is assigned.
type room struct {
	mu    sync.Mutex
	held  map[store.Partition]int
	total int
}

// keep frees the places of all other partitions.
func (r *room) keep(partitions []store.Partition) {
	r.mu.Lock()
	defer r.mu.Unlock()
	kept := map[store.Partition]int{}
	r.total = 0
	for _, p := range partitions {
		kept[p] = r.held[p]
		r.total += kept[p]
	}
	r.held = kept
}

// hold gives a partition exactly so many places, unless that takes more than are free.
func (r *room) hold(p store.Partition, places, limit int) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	more := places - r.held[p]
	if more > 0 && r.total+more > limit {
		return false
	}
	r.held[p] = places
	r.total += more
	return true
}

// grow gives a partition up to so many more places, and returns how many.
func (r *room) grow(p store.Partition, wanted, limit int) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	granted := max(0, min(wanted, limit-r.total))
	r.held[p] += granted
	r.total += granted
	return granted
}

func (r *room) free(limit int) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return max(0, limit-r.total)
}

// reserveRoom keeps new processes from taking the places of those still to be loaded.
func (s *Service) reserveRoom(ctx context.Context, partitions []store.Partition) {
	s.room.keep(partitions)
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	sizes, _ := s.group.Redis.Count(ctx, state.Records, partitions...) // each asks again as it loads
	for i, size := range sizes {
		s.room.hold(partitions[i], int(size), s.Plan.Load().Config().MaxProcesses)
	}
}

// holdStored takes the places of a checkpoint's processes.
func (w *worker) holdStored(ctx context.Context) error {
	sizes, err := w.service.group.Redis.Count(ctx, state.Records, w.ID)
	if err != nil {
		return err
	}
	room, limit := &w.service.room, w.plan.Config().MaxProcesses
	w.places = int(sizes[0])
	if !room.hold(w.ID, w.places, limit) {
		return fmt.Errorf("its %d processes are not watched, as max_processes leaves room for %d: add replicas, or raise it", w.places, room.free(limit))
	}
	return nil
}

// holdFleet follows the fleet, which has lost processes or left places unused.
func (w *worker) holdFleet() {
	if w.places != w.fleet.Len() {
		w.places = w.fleet.Len()
		w.service.room.hold(w.ID, w.places, math.MaxInt)
	}
}
