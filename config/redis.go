package config

// Redis says where the checkpoints are kept.
type Redis struct {
	URL string `yaml:"url"`
}

func defaultRedis() Redis { return Redis{URL: "redis://localhost:6379/0"} }

func (r *Redis) check(place) {}
