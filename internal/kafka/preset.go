package kafka

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// HasHadMembers reports whether anyone has ever joined a group. One that exists only
// because a tool has set its offsets has no protocol type, and a joined one keeps its.
func (c *Client) HasHadMembers(ctx context.Context, group string) (bool, error) {
	to := &coordinator{client: c, key: group, kind: ofGroup}
	request := &kmsg.DescribeGroupsRequest{Groups: []string{group}}
	response, err := call(ctx, to, request, func(r *kmsg.DescribeGroupsResponse) int16 {
		if len(r.Groups) != 1 {
			return kerr.UnknownServerError.Code
		}
		return r.Groups[0].ErrorCode
	})
	if errors.Is(err, kerr.GroupIDNotFound) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	return response.Groups[0].ProtocolType != "", nil
}

// GroupOffsets returns a group's committed offsets on a topic, by partition.
func (c *Client) GroupOffsets(ctx context.Context, group string, topic Topic) (map[int32]int64, error) {
	wanted := kmsg.OffsetFetchRequestTopic{Topic: topic.Name}
	for partition := range topic.Partitions {
		wanted.Partitions = append(wanted.Partitions, partition)
	}
	to := &coordinator{client: c, key: group, kind: ofGroup}
	request := &kmsg.OffsetFetchRequest{Group: group, Topics: []kmsg.OffsetFetchRequestTopic{wanted}}
	response, err := call(ctx, to, request, func(r *kmsg.OffsetFetchResponse) int16 { return r.ErrorCode })
	offsets := map[int32]int64{}
	if errors.Is(err, kerr.GroupIDNotFound) {
		return offsets, nil
	}
	if err != nil {
		return nil, fmt.Errorf("read the offsets of the group %s: %w", group, err)
	}
	for _, found := range response.Topics {
		for _, p := range found.Partitions {
			if err := kerr.ErrorForCode(p.ErrorCode); err != nil {
				return nil, fmt.Errorf("read the offsets of the group %s on %s: %w", group, topic.Name, err)
			}
			if p.Offset >= 0 {
				offsets[p.Partition] = p.Offset
			}
		}
	}
	return offsets, nil
}
