// Package config owns the YAML config and the limits table: it parses them,
// validates them, and looks things up in them. The fields of its types are the
// config's keys, which docs/configuration.md describes.
package config

import (
	"fmt"
	"os"
	"path/filepath"
)

// Config is a validated config with its defaults filled in.
type Config struct {
	Kafka  Kafka  `yaml:"kafka"`
	Redis  Redis  `yaml:"redis"`
	HTTP   HTTP   `yaml:"http"`
	Events Events `yaml:"events"`
	// LimitsTable is the table's file. Without one, the table is in Redis.
	LimitsTable string `yaml:"limits_table"`
	// MaxProcesses caps the processes that one replica holds, so that a
	// runaway key space is refused before it exhausts memory.
	MaxProcesses int       `yaml:"max_processes"`
	Monitors     []Monitor `yaml:"monitors"`
	RollUps      []RollUp  `yaml:"rollups"`
	// Baselines is a file that designer fit wrote. Its entries override the monitors'.
	Baselines string `yaml:"baselines"`
	// History is how many of each process's latest events are kept for its page.
	History   int        `yaml:"history"`
	Receivers []Receiver `yaml:"receivers"`

	// Path is the file that the config came from, if any, for reloading it.
	Path string `yaml:"-"`
}

func defaults() *Config {
	return &Config{Kafka: defaultKafka(), Redis: defaultRedis(), HTTP: defaultHTTP(), Events: defaultEvents(), MaxProcesses: 2_000_000, History: 100}
}

// Load reads a config file. The error lists every problem, each with its line.
// Relative paths in the file are relative to its folder.
func Load(path string) (*Config, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("read the config: %w", err)
	}
	c := defaults()
	c.Path = path
	top := decode(path, text, c)
	if top.node != nil {
		c.check(top)
	}
	if err := top.err(); err != nil {
		return nil, err
	}
	return c, nil
}

// New returns the default config with the given monitors, validated as by [Load].
func New(monitors ...Monitor) (*Config, error) {
	c := defaults()
	c.Monitors = monitors
	top := place{report: new(report)}
	c.check(top)
	if err := top.err(); err != nil {
		return nil, err
	}
	return c, nil
}

func (c *Config) check(top place) {
	c.Kafka.check(top.key("kafka"))
	c.Redis.check(top.key("redis"))
	c.HTTP.check(top.key("http"))
	c.Events.check(top.key("events"), &c.Kafka)
	c.LimitsTable, c.Baselines = top.resolve(c.LimitsTable), top.resolve(c.Baselines)
	if c.History < 0 || c.History > 10_000 {
		top.key("history").fail("must be from 0 to 10000 events, not %d", c.History)
	}
	if c.MaxProcesses < 1 {
		top.key("max_processes").fail("must be at least 1, not %d", c.MaxProcesses)
	}
	checkMonitors(c.Monitors, top.key("monitors"), len(c.RollUps) > 0)
	c.checkRollUps(top.key("rollups"))
	checkReceivers(c.Receivers, top.key("receivers"))
}

// resolve makes a path from the config relative to the config's folder.
func (p place) resolve(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(p.report.file), path)
}
