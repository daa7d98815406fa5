package decoders

import (
	"encoding/binary"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/registry"
)

// A frame is the ID of a schema in a registry. No schema has the zero value.
type frame uint32

func (f frame) starts(record []byte) bool {
	return f != 0 && event.IsFramed(record) && frameOf(record) == f
}

func frameOf(record []byte) frame { return frame(binary.BigEndian.Uint32(record[1:])) }

// frames are the schemas that one partition has met, which spares it the registry's lock.
type frames struct {
	registry *registry.Registry
	schemas  map[uint32]*registry.Schema
}

// newFrames returns nil if there is no registry.
func newFrames(r *registry.Registry) *frames {
	if r == nil {
		return nil
	}
	return &frames{registry: r, schemas: map[uint32]*registry.Schema{}}
}

// schemaOf returns the schema that a framed key or value names.
func (f *frames) schemaOf(record []byte) (*registry.Schema, error) {
	id := uint32(frameOf(record))
	if schema := f.schemas[id]; schema != nil {
		return schema, nil
	}
	if id == 0 || id >= 1<<31 {
		return nil, event.Reject(event.BadFormat, "%.20q starts like a schema registry's frame, but no schema has the ID %d", record, id)
	}
	schema, err := f.registry.Schema(id)
	if err != nil {
		return nil, err
	}
	f.schemas[id] = schema
	return schema, nil
}

// bySchema keeps what reads each schema's records.
type bySchema[Reader any] struct {
	build func(event.Schema) (*Reader, error)
	all   map[event.Schema]*Reader
	// A producer keeps to one schema, and comparing is cheaper than looking up.
	latestSchema event.Schema
	latest       *Reader
}

func newBySchema[Reader any](build func(event.Schema) (*Reader, error)) bySchema[Reader] {
	return bySchema[Reader]{build: build, all: map[event.Schema]*Reader{}}
}

func (b *bySchema[Reader]) get(schema event.Schema) (*Reader, error) {
	if schema == b.latestSchema {
		return b.latest, nil
	}
	reader := b.all[schema]
	if reader == nil {
		var err error
		reader, err = b.build(schema)
		if err != nil {
			return nil, event.Reject(event.BadSchema, "%v", err)
		}
		b.all[schema] = reader
	}
	b.latestSchema, b.latest = schema, reader
	return reader, nil
}
