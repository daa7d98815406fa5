package kafka

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kmsg"
	"pgregory.net/rapid"
)

// A transcript is a partition's log as producers write it, and as a fetch returns it.
type transcript struct {
	fetched kmsg.FetchResponseTopicPartition
	next    int64
	// begun has the first offset of each producer's open transaction.
	begun map[int64]int64
}

func (l *transcript) add(producerID int64, attributes int16, messages ...Message) {
	var batch kmsg.RecordBatch
	if err := batch.ReadFrom(producer{}.encode(messages, 0, 0)); err != nil {
		panic(err)
	}
	batch.FirstOffset, batch.ProducerID, batch.Attributes = l.next, producerID, attributes
	l.fetched.RecordBatches = append(l.fetched.RecordBatches, seal(batch)...)
	l.next += int64(len(messages))
}

// write adds to a producer's transaction, which it may begin.
func (l *transcript) write(producerID int64, messages ...Message) {
	if _, isOpen := l.begun[producerID]; !isOpen {
		l.begun[producerID] = l.next
	}
	l.add(producerID, transactionalBit, messages...)
}

func (l *transcript) end(producerID int64, commits bool) {
	key := []byte{0, 0, 0, 0} // a version, and the type
	if commits {
		key[3] = 1
	}
	if first, isOpen := l.begun[producerID]; isOpen && !commits {
		aborted := abortedTransaction{ProducerID: producerID, FirstOffset: first}
		l.fetched.AbortedTransactions = append(l.fetched.AbortedTransactions, aborted)
	}
	delete(l.begun, producerID)
	l.add(producerID, transactionalBit|transactionEndBit, Message{Key: key, Value: make([]byte, 6)})
}

// drawFetch returns one in which three producers' transactions are mixed. It may be cut short, as a broker's is.
func drawFetch(t *rapid.T) (_ kmsg.FetchResponseTopicPartition, end int64) {
	log := transcript{begun: map[int64]int64{}}
	for range rapid.IntRange(0, 40).Draw(t, "batches") {
		producerID := rapid.Int64Range(1, 3).Draw(t, "producer")
		messages := make([]Message, rapid.SampledFrom([]int{1, 2, 300}).Draw(t, "records"))
		messages[0] = Message{Value: fmt.Append(nil, log.next), Headers: []Header{{Key: "k", Value: []byte("v")}}}
		switch step := rapid.SampledFrom([]string{"write", "write", "commit", "abort", "plain"}).Draw(t, "step"); step {
		case "write":
			log.write(producerID, messages...)
		case "plain":
			log.add(producerID, 0, messages...)
		default:
			log.end(producerID, step == "commit")
		}
	}
	fetched := log.fetched
	fetched.AbortedTransactions = rapid.Permutation(fetched.AbortedTransactions).Draw(t, "listed") // Redpanda's are in no order
	size := len(fetched.RecordBatches)
	fetched.RecordBatches = fetched.RecordBatches[:size-rapid.IntRange(0, min(size, 80)).Draw(t, "cut")]
	return fetched, log.next
}

func TestAbortedRecordsAreLeftOutAsFranzGoLeavesThemOut(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		fetched, end := drawFetch(t)
		r := Reader{KeepsHeaders: rapid.Bool().Draw(t, "headers")}
		if rapid.Bool().Draw(t, "within") { // it starts inside its first batch
			r.Next = min(1, end)
		}
		want, wantNext, err := appendCommitted(nil, &fetched, r.Next)
		if err != nil {
			t.Fatal(err)
		}
		for i := range want {
			if !r.KeepsHeaders {
				want[i].Headers = nil
			}
		}
		var got []Record
		r.take(fetched)
		for len(r.batches) > 0 {
			some, err := r.decode()
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, some...)
		}
		if r.Next != wantNext || !reflect.DeepEqual(want, got) {
			t.Fatalf("next is %d, want %d\n%.2000s", r.Next, wantNext, cmp.Diff(want, got))
		}
	})
}

// A fetch of about 1 MiB, in transactions of 200 records with a header each.
func BenchmarkDecode(b *testing.B) {
	const transactions, size = 50, 200
	messages := make([]Message, size)
	for i := range messages {
		messages[i] = Message{Key: fmt.Append(nil, "etch-", i), Value: []byte(`{"count":3,"time":1767600000}`), Headers: []Header{{Key: "traceparent", Value: make([]byte, 55)}}}
	}
	for _, aborted := range []int{0, 1, 25} {
		b.Run(fmt.Sprint("aborted=", aborted), func(b *testing.B) {
			log := transcript{begun: map[int64]int64{}}
			for i := range transactions {
				log.write(1, messages...)
				log.end(1, i%2 == 1 || i/2 >= aborted)
			}
			var r Reader
			b.ReportAllocs()
			for b.Loop() {
				r.Next = 0
				r.take(log.fetched)
				for len(r.batches) > 0 {
					if _, err := r.decode(); err != nil {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*transactions*size), "ns/record")
		})
	}
}
