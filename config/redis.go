package config

import "github.com/redis/go-redis/v9"

// Redis says where the checkpoints are kept.
type Redis struct {
	URL      string `yaml:"url"`
	Password Secret `yaml:"password"`
}

func defaultRedis() Redis { return Redis{URL: "redis://localhost:6379/0"} }

func (r *Redis) check(p place) {
	// The parser's error quotes the URL, which may hold a password.
	if _, err := redis.ParseURL(r.URL); err != nil {
		p.key("url").fail("must be like redis://host:6379/0")
	}
	r.Password.check(p.key("password"))
}
