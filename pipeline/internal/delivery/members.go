package delivery

import (
	"context"
	"fmt"
	"time"

	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/state"
)

// A receiver has one digest, whose episodes are on many partitions. Each dispatcher
// lists its members in its own checkpoint. That of the first partition reads all the
// lists, sends the digest, and notes in its checkpoint which members it has told of.
// So every key has one writer, and is written with the offset that it follows from.
const (
	memberSection = state.Firing    // by episode: an entry that keeps its firing alarm when closed
	toldSection   = state.Histories // by episode, and the digest itself
)

// A membership is what a dispatcher knows of its members.
type membership struct {
	// untold are those that no digest is known to have covered, and whether each has
	// ended. One that has stays listed until then, or nobody would ever hear of it.
	untold map[string]bool
	looked time.Time
}

func (d *dispatcher) restoreMember(episode string, stored []byte) error {
	e, err := decodeEntry(stored)
	if err != nil {
		return fmt.Errorf("read the digest's episode %s: %w", episode, err)
	}
	if e.via == byDigest {
		d.members.untold[episode] = e.stage == closed
	}
	return nil
}

func (d *dispatcher) putMember(e entry) error {
	stored, err := e.encode()
	if err != nil {
		return err
	}
	d.Lease.Set(memberSection, e.alarm.Episode, stored)
	return nil
}

func (d *dispatcher) dropMember(episode string) {
	delete(d.members.untold, episode)
	d.Lease.Set(memberSection, episode, nil)
}

func (d *dispatcher) joinDigest(e entry) error {
	e.via = byDigest
	if err := d.putMember(e); err != nil {
		return err
	}
	d.members.untold[e.alarm.Episode] = false
	if err := d.record(e.alarm.Episode, e); err != nil {
		return err
	}
	d.route.counter(digested).Inc()
	return nil
}

func (d *dispatcher) leaveDigestForIncident(e entry) error {
	d.dropMember(e.alarm.Episode)
	e.via = byProcess
	return d.put(e.alarm.Episode, e)
}

func (d *dispatcher) endMember(e entry) error {
	episode := e.alarm.Episode
	if _, isUntold := d.members.untold[episode]; !isUntold {
		d.dropMember(episode)
		return nil
	}
	d.members.untold[episode] = true
	e.stage = closed
	return d.putMember(e)
}

// noteTold learns which members a digest has covered, and drops those that have ended.
func (d *dispatcher) noteTold(ctx context.Context) error {
	if len(d.members.untold) == 0 || time.Since(d.members.looked) < time.Second {
		return nil
	}
	var fields []store.Field
	for episode := range d.members.untold {
		fields = append(fields, store.Field{Partition: d.partitionAt(digestPartition), Name: episode})
	}
	if err := d.Retry(ctx, func() error { return d.route.group.Redis.Read(ctx, toldSection, fields) }); err != nil {
		return err
	}
	d.members.looked = time.Now()
	dropped := false
	for _, f := range fields {
		if f.Value == nil {
			continue
		}
		if hasEnded := d.members.untold[f.Name]; hasEnded {
			d.dropMember(f.Name)
			dropped = true
		}
		delete(d.members.untold, f.Name)
	}
	if !dropped {
		return nil
	}
	return d.Checkpoint()
}

func (d *dispatcher) partitionAt(number int32) store.Partition {
	return store.Partition{Group: d.ID.Group, Topic: d.ID.Topic, Number: number}
}

// readMembers returns those of all the partitions, by episode. They are not all
// there are while a partition has no checkpoint, as just after Redis was lost.
func (d *dispatcher) readMembers(ctx context.Context) (members map[string]entry, whole bool, err error) {
	redis := d.route.group.Redis
	_, size := d.route.group.Share(d.ID.Topic)
	if size == 0 {
		return nil, false, nil
	}
	partitions := make([]store.Partition, size)
	for number := range size {
		partitions[number] = d.partitionAt(number)
	}
	phases, err := redis.Phases(ctx, partitions...)
	if err != nil {
		return nil, false, err
	}
	counts, err := redis.Count(ctx, memberSection, partitions...)
	if err != nil {
		return nil, false, err
	}
	members, whole = map[string]entry{}, true
	for i, p := range partitions {
		whole = whole && phases[i] != store.Unwritten
		if counts[i] == 0 {
			continue
		}
		if err := readMembersOf(ctx, redis, p, members); err != nil {
			return nil, false, err
		}
	}
	return members, whole, nil
}

func readMembersOf(ctx context.Context, redis *store.Client, p store.Partition, members map[string]entry) error {
	const pieceMembers = 1000
	for cursor := uint64(0); ; {
		fields, next, err := redis.Search(ctx, memberSection, p, "", cursor, pieceMembers)
		if err != nil {
			return err
		}
		for _, f := range fields {
			members[f.Name], err = decodeEntry(f.Value)
			if err != nil {
				return fmt.Errorf("read the digest's episode %s on partition %d: %w", f.Name, p.Number, err)
			}
		}
		if next == 0 {
			return nil
		}
		cursor = next
	}
}
