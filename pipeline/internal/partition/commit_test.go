package partition

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
)

// A committer is a partition whose coordinator answers a commit only when the test says so.
type committer struct {
	*Partition
	t *testing.T
	// answers are the error codes of the next commits.
	answers chan int16

	mu    sync.Mutex
	asked []int64
}

func newCommitter(t *testing.T) *committer {
	cluster, err := kfake.NewCluster(kfake.NumBrokers(1), kfake.SeedTopics(1, "counts"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	c := &committer{t: t, answers: make(chan int16, 10)}
	cluster.ControlKey(int16(kmsg.OffsetCommit), func(request kmsg.Request) (kmsg.Response, error, bool) {
		cluster.KeepControl()
		return c.answer(request.(*kmsg.OffsetCommitRequest)), nil, true
	})
	c.Partition = &Partition{slot: &slot{committed: -1}, assignment: join(t, cluster.ListenAddrs())}
	t.Cleanup(func() { close(c.answers) })
	return c
}

// join returns the assignment of a group's only member, which stays until the test ends.
func join(t *testing.T, brokers []string) *kafka.Assignment {
	client, err := kafka.Dial(t.Context(), config.Kafka{Brokers: brokers, SessionTimeout: config.Duration(time.Minute)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	assigned := make(chan kafka.Assignment, 1)
	member := kafka.Member{Own: func(ctx context.Context, a kafka.Assignment) {
		assigned <- a
		<-ctx.Done()
	}}
	var running sync.WaitGroup
	running.Go(func() {
		client.Consume(t.Context(), slog.New(slog.DiscardHandler), "group", kafka.Subscription{Names: []string{"counts"}}, member)
	})
	t.Cleanup(running.Wait)
	return new(<-assigned)
}

func (c *committer) answer(request *kmsg.OffsetCommitRequest) kmsg.Response {
	c.mu.Lock()
	c.asked = append(c.asked, request.Topics[0].Partitions[0].Offset)
	c.mu.Unlock()
	response := request.ResponseKind().(*kmsg.OffsetCommitResponse)
	response.Topics = []kmsg.OffsetCommitResponseTopic{{Topic: "counts", Partitions: []kmsg.OffsetCommitResponseTopicPartition{{ErrorCode: <-c.answers}}}}
	return response
}

func (c *committer) startAt(offset int64) {
	c.Saved.Offset = offset
	c.StartCommit()
}

// finish answers the commit that is under way, and returns once its result is there to be taken.
func (c *committer) finish(code int16) {
	c.t.Helper()
	if c.committing == nil {
		c.t.Fatal("no commit is under way")
	}
	c.answers <- code
	result := <-c.committing.done
	c.committing.done <- result
}

// expect checks all the offsets that Kafka has been sent, and the one that it is known to hold.
func (c *committer) expect(held int64, asked ...int64) {
	c.t.Helper()
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.committing != nil || c.assignment.Committed != held || !slices.Equal(c.asked, asked) {
		c.t.Errorf("Kafka was sent %v and holds %d, want %v and %d; under way is %v", c.asked, c.assignment.Committed, asked, held, c.committing)
	}
}

const taken = 0

func TestACommitIsLeftOutWhileAnotherIsUnderWay(t *testing.T) {
	c := newCommitter(t)
	c.startAt(5)
	c.startAt(7)
	if c.Committed() != 7 {
		t.Errorf("the group is known to be at %d, and its checkpoint at 7", c.Committed())
	}
	c.finish(taken)
	c.startAt(9)
	c.finish(taken)
	c.startAt(9)
	c.expect(9, 5, 9)
}

func TestAFailedCommitIsMadeAgain(t *testing.T) {
	c := newCommitter(t)
	c.startAt(5)
	c.finish(kerr.CoordinatorLoadInProgress.Code)
	c.startAt(5)
	c.finish(taken)
	c.startAt(5)
	c.expect(5, 5, 5)
}

func TestNothingIsCommittedBeforeACheckpoint(t *testing.T) {
	c := newCommitter(t)
	c.assignment.Committed = 3
	c.startAt(-1)
	c.expect(3)
}

func TestACommitThatWaitsFollowsTheOneUnderWay(t *testing.T) {
	c := newCommitter(t)
	c.startAt(5)
	c.Saved.Offset = 7
	c.answers <- taken
	c.answers <- taken
	c.Commit()
	c.expect(7, 5, 7)
}
