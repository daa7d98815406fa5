package config

import (
	"slices"
	"strings"
)

// Encoding says how a topic's records are written. The zero value is plain JSON.
type Encoding struct {
	// Format is the values': json, avro or protobuf.
	Format string `yaml:"format"`
	// KeyFormat is auto, text, json or integer.
	KeyFormat string `yaml:"key_format"`
	// Envelope is none, connect, debezium or cloudevents.
	Envelope       string          `yaml:"envelope"`
	SchemaRegistry *SchemaRegistry `yaml:"schema_registry"`
	Protobuf       *Protobuf       `yaml:"protobuf"`
}

// A SchemaRegistry has the API of Confluent's.
type SchemaRegistry struct {
	URL      string `yaml:"url"`
	Username string `yaml:"username"`
	Password Secret `yaml:"password"`
	// Token is a bearer token, in place of a username and password.
	Token Secret `yaml:"token"`
	TLS   *TLS   `yaml:"tls"`
	// UnknownIDs says what becomes of a record whose schema the registry lacks: wait,
	// reject, or auto, which rejects only while the registry has the schemas that it had.
	UnknownIDs string `yaml:"unknown_ids"`
}

// Protobuf names the message of the records that have no schema in a registry.
type Protobuf struct {
	// Descriptor is a .proto file, or a descriptor set as protoc writes it.
	Descriptor string `yaml:"descriptor"`
	Message    string `yaml:"message"`
}

// check passes over a registry or a descriptor that a topic inherits, as it has been checked.
func (e *Encoding) check(p place) {
	checkChoice(e.Format, p.key("format"), "json", "avro", "protobuf")
	checkChoice(e.KeyFormat, p.key("key_format"), "auto", "text", "json", "integer")
	checkChoice(e.Envelope, p.key("envelope"), "none", "connect", "debezium", "cloudevents")
	if registry := p.key("schema_registry"); registry.given() {
		e.SchemaRegistry.check(registry)
	}
	if local := p.key("protobuf"); local.given() {
		e.Protobuf.check(local)
		if e.Format != "protobuf" {
			local.fail("needs format: protobuf")
		}
	}
	isBinary := e.Format == "avro" || e.Format == "protobuf"
	switch {
	case e.Format == "avro" && e.SchemaRegistry == nil:
		p.key("format").fail("avro needs a schema_registry")
	case e.Format == "protobuf" && e.SchemaRegistry == nil && e.Protobuf == nil:
		p.key("format").fail("protobuf needs a schema_registry, or protobuf: {descriptor: FILE, message: NAME}")
	case isBinary && e.Envelope == "connect":
		p.key("envelope").fail("Kafka Connect wraps only JSON: with %s, the envelope is none", e.Format)
	case isBinary && e.Envelope == "cloudevents":
		p.key("envelope").fail("CloudEvents are read only in JSON: if the values are their data alone, the envelope is none")
	}
}

// checkChoice takes an empty value for the default.
func checkChoice(value string, p place, choices ...string) {
	if value != "" && !slices.Contains(choices, value) {
		p.fail("must be one of %s, not %q", strings.Join(choices, ", "), value)
	}
}

func (r *SchemaRegistry) check(p place) {
	checkURL(r.URL, p.key("url"))
	checkChoice(r.UnknownIDs, p.key("unknown_ids"), "auto", "wait", "reject")
	checkLogin(r.Username, &r.Password, p)
	r.Token.check(p.key("token"))
	if r.Username != "" && r.Token.IsSet() {
		p.key("token").fail("give a token, or a username and password, not both")
	}
	r.TLS.check(p.key("tls"))
	if r.TLS != nil && strings.HasPrefix(strings.ToLower(r.URL), "http://") {
		p.key("tls").fail("needs a url that starts with https://")
	}
}

func (b *Protobuf) check(p place) {
	if b.Descriptor == "" {
		p.key("descriptor").fail("give a .proto file or a descriptor set")
	}
	if b.Message == "" {
		p.key("message").fail("give the message's name with its package, as in plant.Count")
	}
	b.Descriptor = p.resolve(b.Descriptor)
}
