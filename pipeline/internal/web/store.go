package web

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/redis/go-redis/v9"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/keys"
	"github.com/steinwatch/steinwatch/pipeline/internal/stream"
)

// A Store reads the checkpoints of all partitions, whoever owns them.
type Store struct {
	stream.Servers
	Names config.Kafka

	mu     sync.Mutex
	listed []Partition
	asked  time.Time
}

// A Partition is one of the input topics'.
type Partition struct {
	Topic  string
	Number int32
	keys   keys.Partition
}

// partitions falls back on the latest list while Kafka is down.
func (s *Store) partitions(ctx context.Context) ([]Partition, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.listed != nil && time.Since(s.asked) < 5*time.Second {
		return s.listed, nil
	}
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	defer func() { s.asked = time.Now() }()
	var all []Partition
	for _, name := range s.Names.Topics {
		topic, err := s.Kafka.Topic(ctx, name)
		if err != nil && s.listed != nil {
			return s.listed, nil
		} else if err != nil {
			return nil, err
		}
		for number := range topic.Partitions {
			all = append(all, Partition{name, number, keys.Of(s.Names.Group, name, number)})
		}
	}
	s.listed = all
	return all, nil
}

// A Copy is a field of one partition's hash.
type Copy struct {
	Partition
	field, value string
}

// Find returns the records of a process in a topic, or in any for "".
func (s *Store) Find(ctx context.Context, topic, id string) (found []Copy, err error) {
	all, err := s.partitions(ctx)
	if err != nil {
		return nil, err
	}
	all = slices.DeleteFunc(slices.Clone(all), func(p Partition) bool { return topic != "" && p.Topic != topic })
	commands, _ := s.Redis.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		for _, p := range all {
			pipe.HGet(ctx, p.keys.Processes, id)
		}
		return nil
	})
	for i, command := range commands {
		if record, err := command.(*redis.StringCmd).Result(); err == nil {
			found = append(found, Copy{all[i], id, record})
		} else if !errors.Is(err, redis.Nil) {
			return nil, fmt.Errorf("read from Redis: %w", err)
		}
	}
	return found, nil
}

// A hash picks one of a partition's keys.
type hash func(Partition) string

func processes(p Partition) string { return p.keys.Processes }

func firing(p Partition) string { return p.keys.Firing }

func (s *Store) count(ctx context.Context, key hash) (total int64, err error) {
	all, err := s.partitions(ctx)
	if err != nil {
		return 0, err
	}
	commands, err := s.Redis.Pipelined(ctx, func(pipe redis.Pipeliner) error {
		for _, p := range all {
			pipe.HLen(ctx, key(p))
		}
		return nil
	})
	for _, command := range commands {
		total += command.(*redis.IntCmd).Val()
	}
	return total, err
}

var errCursor = errors.New("the cursor is not one that this API gave")

// scan returns about enough fields that contain some text, and the cursor to go
// on from, or "" at the end. It takes little of Redis's time at once, and stops
// after a second with what it has.
func (s *Store) scan(ctx context.Context, key hash, text, cursor string, enough int) (found []Copy, next string, err error) {
	const mostAtOnce = 4000
	all, err := s.partitions(ctx)
	if err != nil {
		return nil, "", err
	}
	var index uint
	var at uint64
	if _, err := fmt.Sscanf(cursor, "%d-%d", &index, &at); cursor != "" && (err != nil || index >= uint(len(all))) {
		return nil, "", errCursor
	}
	for began, size := time.Now(), enough; index < uint(len(all)); {
		if len(found) >= enough || time.Since(began) > time.Second {
			return found, fmt.Sprint(index, "-", at), nil
		}
		var pairs []string
		if pairs, at, err = s.Redis.HScan(ctx, key(all[index]), at, containing(text), int64(size)).Result(); err != nil {
			return nil, "", fmt.Errorf("read from Redis: %w", err)
		}
		for pair := range slices.Chunk(pairs, 2) {
			if strings.Contains(strings.ToLower(pair[0]), strings.ToLower(text)) {
				found = append(found, Copy{all[index], pair[0], pair[1]})
			}
		}
		if at == 0 {
			index++
		} else if len(pairs) < enough {
			size = min(2*size, mostAtOnce)
		}
	}
	return found, "", nil
}

// containing returns a Redis pattern that lets through at least the fields that
// contain text in any case. It has only two stars, whatever the text.
func containing(text string) string {
	if text == "" {
		return ""
	}
	pattern := "*"
	for _, letter := range text {
		switch lower, upper := string(unicode.ToLower(letter)), string(unicode.ToUpper(letter)); {
		case len(lower) != len(upper):
			return pattern + "*"
		case lower == upper && strings.ContainsRune(`\*?[]^`, letter):
			pattern += `\` + lower
		case lower == upper:
			pattern += lower
		case len(lower) == 1:
			pattern += "[" + lower + upper + "]"
		case pattern != "*": // patterns know only bytes
			return pattern + "*"
		}
	}
	return pattern + "*"
}
