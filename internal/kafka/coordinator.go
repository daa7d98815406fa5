package kafka

import (
	"context"
	"errors"
	"net"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/steinwatch/steinwatch/internal/leaf/retry"
)

// A coordinator is the broker that keeps a group, or a transactional ID.
type coordinator struct {
	client *Client
	key    string
	kind   int8
	// to is nil until it is found.
	to      route
	address string
}

const ofGroup, ofTransactions = 0, 1

func (c *coordinator) find(ctx context.Context) error {
	request := &kmsg.FindCoordinatorRequest{CoordinatorKey: c.key, CoordinatorType: c.kind}
	response, err := ask[*kmsg.FindCoordinatorResponse](ctx, c.client, toAnyBroker, request)
	if err != nil {
		return err
	}
	if err := kerr.ErrorForCode(response.ErrorCode); err != nil {
		return err
	}
	c.to = toBroker(response.NodeID)
	c.address = net.JoinHostPort(response.Host, strconv.Itoa(int(response.Port)))
	return nil
}

// call asks a coordinator, and again while it answers that it is busy or has
// moved. A request that got no answer may have taken effect, and is not repeated.
func call[Response kmsg.Response](ctx context.Context, c *coordinator, request kmsg.Request, codeOf func(Response) int16) (Response, error) {
	began := time.Now()
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 500*time.Millisecond) {
		response, err := callOnce(ctx, c, request, codeOf)
		isPassing := kerr.IsRetriable(err) || errors.Is(err, kerr.ConcurrentTransactions)
		if !isPassing || time.Since(began) > requestTimeout || !retry.Sleep(ctx, pause) {
			return response, err
		}
	}
}

func callOnce[Response kmsg.Response](ctx context.Context, c *coordinator, request kmsg.Request, codeOf func(Response) int16) (response Response, err error) {
	if c.to == nil {
		if err := c.find(ctx); err != nil {
			return response, err
		}
	}
	response, err = ask[Response](ctx, c.client, c.to, request)
	if err != nil {
		return response, err
	}
	code := codeOf(response)
	if code == kerr.NotCoordinator.Code || code == kerr.CoordinatorNotAvailable.Code {
		c.to = nil
	}
	return response, kerr.ErrorForCode(code)
}
