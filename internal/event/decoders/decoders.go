// Package decoders owns the choice of a decoder for each topic, and the way
// from a record through its format, its envelope and its key to an event.
package decoders

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/jsonevent"
	"github.com/steinwatch/steinwatch/internal/event/layout"
	"github.com/steinwatch/steinwatch/internal/event/protoevent"
	"github.com/steinwatch/steinwatch/internal/event/registry"
)

// A Source makes a replica's decoders, which share its schemas across partitions
// and reloads. The zero value is ready, and safe for concurrent use.
type Source struct {
	mu         sync.Mutex
	registries map[registryKey]*registry.Registry
	// messages are by the address of their settings, so that a reload reads the file again.
	messages map[*config.Protobuf]*protoevent.Message
}

// A registryKey is a registry's settings without a pointer, so equal settings are equal keys.
type registryKey struct {
	settings config.SchemaRegistry
	tls      config.TLS
}

// ForTopic returns a new decoder for one partition of a topic. The function
// holds says whether that partition has a process already.
func (s *Source) ForTopic(cfg *config.Config, topic string, holds func(process []byte) bool) (event.Decoder, error) {
	settings := withDefaults(cfg.Events.ForTopic(topic))
	l, err := layout.New(settings, cfg.Monitors)
	if err != nil {
		return nil, err
	}
	quotes := &quotedKeys{config: cfg, holds: holds}
	if isPlain(settings.Encoding) && l.IsPlain() {
		d := jsonevent.NewDecoder(event.Names(settings.Fields))
		d.Validator, d.Explain = l.Validator, explainJSON
		if settings.KeyFormat == "auto" {
			d.QuotedKey = quotes.process
		}
		return d, nil
	}
	local, err := s.message(settings)
	if err != nil {
		return nil, err
	}
	frames := newFrames(s.registry(settings.SchemaRegistry))
	return newDecoder(l, newValues(settings.Encoding, l, frames, local), newKeys(settings.Encoding, frames, quotes)), nil
}

func withDefaults(settings config.TopicEvents) config.TopicEvents {
	settings.Format = cmp.Or(settings.Format, "json")
	settings.KeyFormat = cmp.Or(settings.KeyFormat, "auto")
	settings.Envelope = cmp.Or(settings.Envelope, "none")
	return settings
}

func isPlain(e config.Encoding) bool {
	textKeys := e.KeyFormat == "auto" || e.KeyFormat == "text"
	return e.Format == "json" && e.Envelope == "none" && e.SchemaRegistry == nil && textKeys
}

func (s *Source) registry(settings *config.SchemaRegistry) *registry.Registry {
	if settings == nil {
		return nil
	}
	key := registryKey{settings: *settings}
	if settings.TLS != nil {
		key.settings.TLS, key.tls = nil, *settings.TLS
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.registries == nil {
		s.registries = map[registryKey]*registry.Registry{}
	}
	if s.registries[key] == nil {
		s.registries[key] = registry.New(*settings)
	}
	return s.registries[key]
}

// message returns a topic's local message, or nil if it has none.
func (s *Source) message(settings config.TopicEvents) (*protoevent.Message, error) {
	local := settings.Protobuf
	if local == nil || settings.Format != "protobuf" {
		return nil, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if message := s.messages[local]; message != nil {
		return message, nil
	}
	message, err := protoevent.Load(local.Descriptor, local.Message)
	if err != nil {
		return nil, fmt.Errorf("events.protobuf: %w", err)
	}
	if s.messages == nil {
		s.messages = map[*config.Protobuf]*protoevent.Message{}
	}
	s.messages[local] = message
	return message, nil
}
