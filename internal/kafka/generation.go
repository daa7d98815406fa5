package kafka

import (
	"context"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// groupTimeout is the deadline of a group's requests, but for those that wait for other members.
const groupTimeout = 5 * time.Second

// A generation is a member's time in a group between two rebalances. It has its own
// connection to the coordinator, where no throttled fetch holds a heartbeat up.
type generation struct {
	group, member string
	number        int32
	// end stops all the work in it.
	end func()

	mu   sync.Mutex
	conn *connection
}

func (c *Client) reachCoordinator(ctx context.Context, group string) (*generation, error) {
	ctx, cancel := context.WithTimeout(ctx, groupTimeout)
	defer cancel()
	found := coordinator{client: c, key: group, kind: ofGroup}
	if err := found.find(ctx); err != nil {
		return nil, err
	}
	conn, err := c.dial(ctx, found.address)
	if err != nil {
		return nil, err
	}
	return &generation{group: group, conn: conn}, nil
}

// askCoordinator closes the connection if no answer comes, as that may yet be taken for the next one's.
func askCoordinator[Response kmsg.Response](g *generation, timeout time.Duration, request kmsg.Request) (response Response, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if err := g.conn.SetDeadline(time.Now().Add(timeout)); err != nil {
		return response, err
	}
	response, err = askOn[Response](g.conn, g.conn.versions, request)
	if err != nil {
		g.conn.Close()
	}
	return response, err
}

func (g *generation) heartbeat() error {
	request := &kmsg.HeartbeatRequest{Group: g.group, Generation: g.number, MemberID: g.member}
	response, err := askCoordinator[*kmsg.HeartbeatResponse](g, groupTimeout, request)
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.ErrorCode)
}

func (g *generation) commit(topic string, partition int32, offset int64) error {
	request := kmsg.NewPtrOffsetCommitRequest()
	request.Group, request.Generation, request.MemberID = g.group, g.number, g.member
	request.Topics = []kmsg.OffsetCommitRequestTopic{{
		Topic: topic, Partitions: []kmsg.OffsetCommitRequestTopicPartition{{Partition: partition, Offset: offset, LeaderEpoch: NoEpoch}},
	}}
	response, err := askCoordinator[*kmsg.OffsetCommitResponse](g, groupTimeout, request)
	if err != nil {
		return err
	}
	if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
		return errOtherAnswer
	}
	return kerr.ErrorForCode(response.Topics[0].Partitions[0].ErrorCode)
}

// withOffsets returns the assignments of some partitions, with what the group has committed.
func (g *generation) withOffsets(share []kmsg.ConsumerMemberAssignmentTopic) (all []Assignment, err error) {
	if len(share) == 0 {
		return nil, nil
	}
	request := &kmsg.OffsetFetchRequest{Group: g.group}
	for _, t := range share {
		request.Topics = append(request.Topics, kmsg.OffsetFetchRequestTopic{Topic: t.Topic, Partitions: t.Partitions})
	}
	response, err := askCoordinator[*kmsg.OffsetFetchResponse](g, groupTimeout, request)
	if err != nil {
		return nil, err
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return nil, err
	}
	committed := map[destination]int64{}
	for _, t := range response.Topics {
		for _, p := range t.Partitions {
			committed[destination{t.Topic, p.Partition}] = p.Offset
		}
	}
	for _, t := range share {
		for _, partition := range t.Partitions {
			offset, ok := committed[destination{t.Topic, partition}]
			if !ok {
				offset = -1
			}
			all = append(all, Assignment{t.Topic, partition, offset, g})
		}
	}
	return all, nil
}

func (g *generation) leave() {
	_, _ = askCoordinator[*kmsg.LeaveGroupResponse](g, groupTimeout, &kmsg.LeaveGroupRequest{Group: g.group, MemberID: g.member})
}
