// Package registry owns the schemas of a Confluent-style schema registry: it
// fetches them, and keeps them for all partitions.
package registry

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
)

const (
	// callerWait is how long a partition waits for a fetch before it looks whether it should stop.
	callerWait = time.Second
	// grace is how long an ID may be unknown before its records are rejected, as a
	// registry's replica can lag behind the one that a producer wrote to.
	grace = 30 * time.Second
	// verdictLife is how long an unknown ID is not asked for again.
	verdictLife = time.Minute
	// mostFailures bounds what records with random IDs leave in memory.
	mostFailures = 1000
)

// ErrNoneKnown says that an ID is unknown to a registry that has given no schema yet.
// Any other record's schema would show that it is the right registry.
var ErrNoneKnown = errors.New("it does not know that ID, and has known no other yet: check the url, or " + toReject)

var (
	errLostSchemas = errors.New("it does not know that ID, and has lost or changed a schema that it had: restore it, or " + toReject)
	errAlwaysWaits = errors.New("it does not know that ID, and unknown_ids is wait: register the schema, or " + toReject)
)

const toReject = "set unknown_ids to reject to send such records to the dead-letter topic"

// A Registry is safe for concurrent use.
type Registry struct {
	fetch func(id uint32) (*Schema, error)
	// unknownIDs is as in the config.
	unknownIDs string

	mu       sync.Mutex
	schemas  map[uint32]*Schema
	fetches  map[uint32]chan struct{}
	failures map[uint32]failure
	// first and highest are schemas that it has given, and nil until there is one.
	first, highest *Schema
	// gaveUp is when an ID was last found unknown for good.
	gaveUp time.Time
}

// A failure is how the latest fetch of an ID ended.
type failure struct {
	err error
	// since is when the registry began to answer that it does not know the ID.
	since time.Time
	// final is when that was believed.
	final time.Time
}

// New returns a registry, and asks it nothing yet.
func New(settings config.SchemaRegistry) *Registry {
	r := newRegistry(func(id uint32) (*Schema, error) { return fetch(settings, id) })
	r.unknownIDs = settings.UnknownIDs
	return r
}

func newRegistry(fetch func(id uint32) (*Schema, error)) *Registry {
	return &Registry{fetch: fetch, schemas: map[uint32]*Schema{}, fetches: map[uint32]chan struct{}{}, failures: map[uint32]failure{}}
}

// Schema returns within about a second, while a slower fetch goes on. The error
// is a rejection only if a registry that is believed has kept saying that there is no such schema.
func (r *Registry) Schema(id uint32) (*Schema, error) {
	if done := r.start(id); done != nil {
		select {
		case <-done:
		case <-time.After(callerWait):
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if schema := r.schemas[id]; schema != nil {
		return schema, nil
	}
	failed := r.failures[id]
	switch {
	case failed.stands():
		return nil, event.Reject(event.BadSchema, "events.schema_registry has no schema %d", id)
	case failed.err == nil:
		failed.err = errors.New("it has not answered yet")
	}
	return nil, fmt.Errorf("get schema %d from events.schema_registry: %w", id, failed.err)
}

func (f failure) stands() bool { return time.Since(f.final) < verdictLife }

// start returns a channel that is closed when the ID's fetch ends, or nil if none is needed.
func (r *Registry) start(id uint32) <-chan struct{} {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.schemas[id] != nil || r.failures[id].stands() {
		return nil
	}
	if done := r.fetches[id]; done != nil {
		return done
	}
	done := make(chan struct{})
	r.fetches[id] = done
	go func() {
		defer close(done)
		schema, err := r.fetch(id)
		if errors.Is(err, errUnknown) {
			err = cmp.Or(r.doubt(), err)
		}
		r.finish(id, schema, err)
	}()
	return done
}

// doubt returns why the registry's word that it has no such schema is not taken. A wrong
// or an emptied one says that of good records too, so it must still have what it once gave.
func (r *Registry) doubt() error {
	r.mu.Lock()
	witnesses := slices.Compact([]*Schema{r.first, r.highest})
	r.mu.Unlock()
	switch {
	case r.unknownIDs == "reject":
		return nil
	case r.unknownIDs == "wait":
		return errAlwaysWaits
	case witnesses[0] == nil:
		return ErrNoneKnown
	}
	for _, was := range witnesses {
		now, err := r.fetch(was.ID)
		if errors.Is(err, errUnknown) || err == nil && now.text != was.text {
			return errLostSchemas
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *Registry) finish(id uint32, schema *Schema, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.fetches, id)
	if err == nil {
		r.schemas[id] = schema
		r.first = cmp.Or(r.first, schema)
		if r.highest == nil || id > r.highest.ID {
			r.highest = schema
		}
		delete(r.failures, id)
		return
	}
	failed := failure{err: err}
	if errors.Is(err, errUnknown) {
		failed = r.judgeUnknown(r.failures[id].since)
	}
	if len(r.failures) >= mostFailures {
		clear(r.failures)
	}
	r.failures[id] = failed
}

// judgeUnknown gives no grace soon after it has run out for some ID. Otherwise
// records that only look framed would hold their partition up one by one.
func (r *Registry) judgeUnknown(since time.Time) failure {
	now := time.Now()
	if since.IsZero() {
		since = now
	}
	failed := failure{err: errUnknown, since: since}
	if now.Sub(since) >= grace || now.Sub(r.gaveUp) < verdictLife {
		failed.final, r.gaveUp = now, now
	}
	return failed
}
