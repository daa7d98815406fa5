package kafka

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// rebalanceTimeout is how long the coordinator waits for all members to join.
const rebalanceTimeout = 30 * time.Second

// join takes part in a rebalance, and returns the member's share.
func (m *membership) join(ctx context.Context, g *generation) ([]Assignment, error) {
	forget := context.AfterFunc(ctx, func() { g.conn.Close() })
	defer forget()
	joined, err := m.subscribe(g)
	if err != nil {
		return nil, err
	}
	g.member, g.number = joined.MemberID, joined.Generation
	request := &kmsg.SyncGroupRequest{Group: g.group, Generation: g.number, MemberID: g.member}
	if joined.LeaderID == g.member {
		request.GroupAssignment, err = m.lead(ctx, joined.Members)
		if err != nil {
			return nil, err
		}
	}
	response, err := askCoordinator[*kmsg.SyncGroupResponse](g, rebalanceTimeout+groupTimeout, request)
	if err != nil {
		return nil, err
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return nil, err
	}
	if len(response.MemberAssignment) == 0 {
		return nil, nil
	}
	var share kmsg.ConsumerMemberAssignment
	if err := share.ReadFrom(response.MemberAssignment); err != nil {
		return nil, fmt.Errorf("read the assignment: %w", err)
	}
	return g.withOffsets(share.Topics)
}

// subscribe names only topics that exist, in the protocol that release 0a98f2f speaks too.
func (m *membership) subscribe(g *generation) (*kmsg.JoinGroupResponse, error) {
	subscription := kmsg.ConsumerMemberMetadata{Topics: slices.Sorted(maps.Keys(m.topics))}
	response, err := askCoordinator[*kmsg.JoinGroupResponse](g, rebalanceTimeout+groupTimeout, &kmsg.JoinGroupRequest{
		Group: m.group, MemberID: m.id, ProtocolType: "consumer",
		SessionTimeoutMillis:   int32(time.Duration(m.client.config.SessionTimeout).Milliseconds()),
		RebalanceTimeoutMillis: int32(rebalanceTimeout.Milliseconds()),
		Protocols:              []kmsg.JoinGroupRequestProtocol{{Name: "roundrobin", Metadata: subscription.AppendTo(nil)}},
	})
	if err != nil {
		return nil, err
	}
	if response.ErrorCode == kerr.MemberIDRequired.Code && m.id == "" && response.MemberID != "" {
		m.id = response.MemberID
		return m.subscribe(g)
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return nil, err
	}
	m.id = response.MemberID
	return response, nil
}

// lead shares out the partitions of all the members' topics.
func (m *membership) lead(ctx context.Context, members []kmsg.JoinGroupResponseMember) (all []kmsg.SyncGroupRequestGroupAssignment, err error) {
	readers := map[string][]string{}
	for _, member := range members {
		topics, err := subscribedTopics(member.ProtocolMetadata)
		if err != nil {
			return nil, fmt.Errorf("read the subscription of the member %s: %w", member.MemberID, err)
		}
		for _, topic := range topics {
			readers[topic] = append(readers[topic], member.MemberID)
		}
	}
	topics, err := m.sizes(ctx, slices.Collect(maps.Keys(readers)))
	if err != nil {
		return nil, err
	}
	shares := deal(topics, readers)
	for _, member := range members {
		share := kmsg.ConsumerMemberAssignment{Topics: shares[member.MemberID]}
		all = append(all, kmsg.SyncGroupRequestGroupAssignment{MemberID: member.MemberID, MemberAssignment: share.AppendTo(nil)})
	}
	return all, nil
}

// subscribedTopics reads any version as the first, since kafka-go claims the second without its fields.
func subscribedTopics(metadata []byte) ([]string, error) {
	const versionBytes = 2
	first := slices.Clone(metadata)
	clear(first[:min(versionBytes, len(first))])
	var subscription kmsg.ConsumerMemberMetadata
	err := subscription.ReadFrom(first)
	return subscription.Topics, err
}

// sizes takes the member's own topics as it last saw them, so that it notices any
// later change. Only those that others alone read are looked up.
func (m *membership) sizes(ctx context.Context, names []string) (map[string]int32, error) {
	sizes := map[string]int32{}
	var others Subscription
	for _, name := range names {
		sizes[name] = m.topics[name].Partitions
		if sizes[name] == 0 {
			others.Names = append(others.Names, name)
		}
	}
	lookups, err := m.client.Topics(ctx, others)
	for _, l := range lookups {
		sizes[l.Name] = l.Partitions
	}
	return sizes, err
}

// deal gives each partition to the reader of its topic that has fewest so far,
// so that many small topics are spread as well as one large one.
func deal(sizes map[string]int32, readers map[string][]string) map[string][]kmsg.ConsumerMemberAssignmentTopic {
	shares := map[string][]kmsg.ConsumerMemberAssignmentTopic{}
	held := map[string]int{}
	for _, topic := range slices.Sorted(maps.Keys(readers)) {
		members := slices.Sorted(slices.Values(readers[topic]))
		dealt := map[string][]int32{}
		for partition := range sizes[topic] {
			member := slices.MinFunc(members, func(a, b string) int { return held[a] - held[b] })
			held[member]++
			dealt[member] = append(dealt[member], partition)
		}
		for member, partitions := range dealt {
			shares[member] = append(shares[member], kmsg.ConsumerMemberAssignmentTopic{Topic: topic, Partitions: partitions})
		}
	}
	return shares
}
