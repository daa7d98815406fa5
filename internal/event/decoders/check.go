package decoders

import (
	"fmt"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/layout"
	"github.com/steinwatch/steinwatch/internal/event/protoevent"
	"github.com/steinwatch/steinwatch/internal/event/registry"
)

// Check reads each topic's local descriptor, and refuses a path that is not in it.
func Check(cfg *config.Config) error {
	var source Source
	for _, topic := range layout.Topics(cfg) {
		settings := cfg.Events.ForTopic(topic)
		message, err := source.message(settings)
		if err != nil {
			return fmt.Errorf("topic %s: %w", topic, err)
		}
		if message == nil {
			continue
		}
		if err := checkPaths(message, settings, cfg.Monitors); err != nil {
			return fmt.Errorf("topic %s: events.fields: %w", topic, err)
		}
	}
	return nil
}

// checkPaths refuses a field that the settings need, and the message lacks.
func checkPaths(message *protoevent.Message, settings config.TopicEvents, monitors []config.Monitor) error {
	l, err := layout.New(settings, monitors)
	if err != nil {
		return err
	}
	for _, places := range l.Needed() {
		found := false
		for _, path := range places {
			has, err := message.Has(path)
			if err != nil {
				return err
			}
			found = found || has
		}
		if !found {
			return fmt.Errorf("the message %s has no %s", settings.Protobuf.Message, places[0])
		}
	}
	return nil
}

// CheckAccess reads each registry's secrets and certificates, and connects to none.
func CheckAccess(cfg *config.Config) error {
	for _, topic := range layout.Topics(cfg) {
		settings := cfg.Events.ForTopic(topic).SchemaRegistry
		if settings == nil {
			continue
		}
		if err := registry.Check(*settings); err != nil {
			return fmt.Errorf("topic %s: events.schema_registry.%w", topic, err)
		}
	}
	return nil
}
