// Package state owns a process's record, its versioned encoding, and the fenced
// checkpoints that keep it in Redis.
package state

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
)

// The client's own log repeats, in another format, errors that it also returns.
func init() { logging.Disable() }

// Dial connects to Redis. An error names the address and the cause.
func Dial(ctx context.Context, cfg config.Redis) (redis.UniversalClient, error) {
	o, err := options(cfg)
	if err != nil {
		return nil, err
	}
	client, addresses, err := newClient(cfg, o)
	if err != nil {
		return nil, err
	}
	if err := client.Ping(ctx).Err(); err != nil {
		client.Close()
		return nil, fmt.Errorf("connect to Redis at %s: %w", strings.Join(addresses, ","), err)
	}
	return client, nil
}

// CheckURL reports whether Dial would take a URL, with the options in its query.
func CheckURL(url string) error {
	_, err := parseURL(url)
	return err
}

func parseURL(url string) (*redis.Options, error) {
	o, err := redis.ParseURL(url)
	if err != nil { // which quotes the URL, and so perhaps a password
		return nil, usage.Error(errors.New("redis.url must be like redis://host:6379/0, with only options that go-redis knows"))
	}
	return o, nil
}

func options(cfg config.Redis) (*redis.Options, error) {
	o, err := parseURL(cfg.URL)
	if err != nil {
		return nil, err
	}
	password, err := cfg.Password.Read()
	if err != nil {
		return nil, fmt.Errorf("redis.password: %w", err)
	}
	secured, err := secure.Client((*secure.Keys)(cfg.TLS))
	if err != nil {
		return nil, fmt.Errorf("redis.%w", err)
	}
	if o.TLSConfig != nil && (cfg.Sentinel != nil || cfg.Cluster != nil) {
		o.TLSConfig.ServerName = "" // each node has its own
	}
	o.Username = cmp.Or(cfg.Username, o.Username)
	o.Password = cmp.Or(password, o.Password)
	o.TLSConfig = cmp.Or(secured, o.TLSConfig)
	o.ContextTimeoutEnabled = true
	return o, nil
}

func newClient(cfg config.Redis, o *redis.Options) (client redis.UniversalClient, addresses []string, err error) {
	switch {
	case cfg.Sentinel != nil:
		password, err := cfg.Sentinel.Password.Read()
		if err != nil {
			return nil, nil, fmt.Errorf("redis.sentinel.password: %w", err)
		}
		return redis.NewFailoverClient(&redis.FailoverOptions{
			MasterName: cfg.Sentinel.Master, SentinelAddrs: cfg.Sentinel.Addresses, SentinelPassword: password,
			DB: o.DB, Username: o.Username, Password: o.Password, TLSConfig: o.TLSConfig, ContextTimeoutEnabled: true,
		}), cfg.Sentinel.Addresses, nil
	case cfg.Cluster != nil:
		return redis.NewClusterClient(&redis.ClusterOptions{
			Addrs: cfg.Cluster.Addresses, Username: o.Username, Password: o.Password, TLSConfig: o.TLSConfig, ContextTimeoutEnabled: true,
		}), cfg.Cluster.Addresses, nil
	}
	return redis.NewClient(o), []string{o.Addr}, nil
}
