package kafka

import (
	"fmt"
	"net"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"
)

type versionRange struct{ oldest, newest int16 }

const (
	firstFetchByID = 13
	// firstStableOffsets waits for a transaction's end.
	firstStableOffsets = 7
)

// spoken are the versions of each request that we can use.
var spoken = map[kmsg.Key]versionRange{
	kmsg.Metadata:             {4, 12}, // an older one may create the topic that it asks about
	kmsg.Fetch:                {4, firstFetchByID},
	kmsg.ListOffsets:          {1, 7},
	kmsg.OffsetForLeaderEpoch: {2, 4},
	kmsg.Produce:              {3, 9},
	kmsg.FindCoordinator:      {1, 3},

	kmsg.SASLHandshake:    {1, 1},
	kmsg.SASLAuthenticate: {0, 1},

	kmsg.DescribeGroups: {0, 4},
	kmsg.JoinGroup:      {1, 5},
	kmsg.SyncGroup:      {0, 3},
	kmsg.Heartbeat:      {0, 4},
	kmsg.LeaveGroup:     {0, 2},
	kmsg.OffsetCommit:   {2, 7},
	kmsg.OffsetFetch:    {2, firstStableOffsets},

	kmsg.InitProducerID:     {0, 4},
	kmsg.AddPartitionsToTxn: {0, 3},
	kmsg.AddOffsetsToTxn:    {0, 3},
	kmsg.TxnOffsetCommit:    {0, 3},
	kmsg.EndTxn:             {0, 3},
}

// An unsupportedError says that a broker has no version of a request that we can use.
type unsupportedError struct {
	key  kmsg.Key
	ours versionRange
}

func (e unsupportedError) Error() string {
	return fmt.Sprintf("the broker does not take the request %s in a version from %d to %d", e.key.Name(), e.ours.oldest, e.ours.newest)
}

// versions are those that one broker takes.
type versions map[kmsg.Key]versionRange

// askVersions is the one question that needs no login. Before that, a broker takes it only once.
func askVersions(conn net.Conn) (versions, error) {
	x := exchange{request: &kmsg.ApiVersionsRequest{Version: 0}}
	if err := x.roundTrip(conn); err != nil {
		return nil, err
	}
	response := x.response.(*kmsg.ApiVersionsResponse)
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return nil, err
	}
	taken := versions{}
	for _, k := range response.ApiKeys {
		taken[kmsg.Key(k.ApiKey)] = versionRange{k.MinVersion, k.MaxVersion}
	}
	return taken, nil
}

// negotiate gives a request the newest version that both sides have.
func (v versions) negotiate(request kmsg.Request) error {
	key := kmsg.Key(request.Key())
	ours := spoken[key]
	if fetch, ok := request.(*kmsg.FetchRequest); ok && fetch.Topics[0].TopicID == noID {
		ours.newest = firstFetchByID - 1
	}
	if offsets, ok := request.(*kmsg.OffsetFetchRequest); ok && offsets.RequireStable {
		ours.oldest = firstStableOffsets
	}
	theirs, known := v[key]
	version := min(ours.newest, theirs.newest)
	if !known || version < max(ours.oldest, theirs.oldest) {
		return unsupportedError{key, ours}
	}
	request.SetVersion(version)
	return nil
}
