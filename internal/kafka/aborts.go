package kafka

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/twmb/franz-go/pkg/kmsg"
)

type abortedTransaction = kmsg.FetchResponseTopicPartitionAbortedTransaction

// aborts follow a fetch's aborted transactions from one batch to the next. franz-go does that
// only within a call, which would take all of the fetch's records through its slower decoder.
type aborts struct {
	// ahead have not begun yet, and the earliest is first.
	ahead []abortedTransaction
	// open has the producers of those that have begun, and not ended.
	open map[int64]bool
}

func newAborts(listed []abortedTransaction) aborts {
	if len(listed) == 0 {
		return aborts{}
	}
	earliestFirst := func(a, b abortedTransaction) int { return cmp.Compare(a.FirstOffset, b.FirstOffset) }
	return aborts{slices.SortedFunc(slices.Values(listed), earliestFirst), map[int64]bool{}}
}

// pass moves past the fetch's next batch, and reports whether that was aborted.
func (a *aborts) pass(batch []byte) bool {
	if a.open == nil || len(batch) < producerAt+8 || batch[magicAt] != batchMagic {
		return false
	}
	offset := int64(binary.BigEndian.Uint64(batch))
	for len(a.ahead) > 0 && a.ahead[0].FirstOffset <= offset {
		a.open[a.ahead[0].ProducerID] = true
		a.ahead = a.ahead[1:]
	}
	attributes := binary.BigEndian.Uint16(batch[attributesAt:])
	producerID := int64(binary.BigEndian.Uint64(batch[producerAt:]))
	if attributes&transactionalBit == 0 || !a.open[producerID] {
		return false
	}
	if attributes&transactionEndBit != 0 { // a producer has one transaction at a time, so this is its abort
		delete(a.open, producerID)
	}
	return true
}
