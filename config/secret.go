package config

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"gopkg.in/yaml.v3"
)

// A Secret names where a password, token or private URL is kept. The config
// never holds the value, so printing a config cannot leak it.
type Secret struct {
	File string
	Env  string
}

// UnmarshalYAML implements [yaml.Unmarshaler].
func (s *Secret) UnmarshalYAML(node *yaml.Node) error {
	if node.Kind == yaml.MappingNode && len(node.Content) == 2 && node.Content[1].Value != "" {
		switch source := node.Content[1].Value; node.Content[0].Value {
		case "file":
			s.File = source
			return nil
		case "env":
			s.Env = source
			return nil
		}
	}
	return errors.New("a secret is not written in the config: give {file: PATH} or {env: NAME}")
}

// IsSet reports whether the config names the secret.
func (s Secret) IsSet() bool { return s != Secret{} }

// Read returns the secret without a byte-order mark or a final line break,
// or "" if the config names none.
func (s Secret) Read() (string, error) {
	if !s.IsSet() {
		return "", nil
	}
	value, source := os.Getenv(s.Env), "the environment variable "+s.Env
	if s.File != "" {
		text, err := os.ReadFile(s.File)
		if err != nil {
			return "", fmt.Errorf("read a secret: %w", err)
		}
		value, source = string(text), "the file "+s.File
	}
	value = strings.TrimRight(strings.TrimPrefix(value, "\ufeff"), "\r\n")
	if value == "" {
		return "", fmt.Errorf("read a secret: %s is empty", source)
	}
	return value, nil
}

func (s *Secret) check(p place) { s.File = p.resolve(s.File) }

func (s *Secret) require(p place) {
	s.check(p)
	if !s.IsSet() {
		p.fail("give {file: PATH} or {env: NAME}")
	}
}
