package kafka

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"reflect"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"pgregory.net/rapid"
)

// drawBatch returns a sound one, perhaps compressed, from which compaction may have removed records.
func drawBatch(t *rapid.T) kmsg.RecordBatch {
	text := rapid.OneOf(rapid.Just([]byte(nil)), rapid.SliceOfN(rapid.Byte(), 0, 70), rapid.Just(make([]byte, 9000)))
	batch := kmsg.RecordBatch{
		FirstOffset: rapid.Int64Range(0, 1<<40).Draw(t, "first"), PartitionLeaderEpoch: 7, Magic: batchMagic,
		Attributes:     rapid.SampledFrom([]int16{0, logAppendTimeBit, transactionalBit}).Draw(t, "attributes"),
		FirstTimestamp: rapid.Int64Range(-1, 2e12).Draw(t, "time"), MaxTimestamp: 3e12,
		NumRecords: rapid.Int32Range(0, 5).Draw(t, "records"),
	}
	for range batch.NumRecords {
		record := kmsg.Record{
			OffsetDelta: batch.LastOffsetDelta, TimestampDelta64: rapid.Int64Range(-1e12, 1e12).Draw(t, "later"),
			Key: text.Draw(t, "key"), Value: text.Draw(t, "value"), Headers: make([]Header, rapid.IntRange(0, 2).Draw(t, "headers")),
		}
		record.Length = int32(len(record.AppendTo(nil)) - 1)
		batch.Records = record.AppendTo(batch.Records)
		batch.LastOffsetDelta += rapid.Int32Range(1, 9000).Draw(t, "gap")
	}
	codec := rapid.SampledFrom([]kgo.CompressionCodec{kgo.NoCompression(), kgo.SnappyCompression(), kgo.Lz4Compression()}).Draw(t, "codec")
	if compressor, _ := kgo.DefaultCompressor(codec); compressor != nil {
		compressed, kind := compressor.Compress(new(bytes.Buffer), batch.Records)
		batch.Records, batch.Attributes = compressed, batch.Attributes|int16(kind)
	}
	return batch
}

func seal(batch kmsg.RecordBatch) []byte {
	batch.Length = int32(len(batch.AppendTo(nil)) - epochAt)
	encoded := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(encoded[checksumAt:], crc32.Checksum(encoded[checkedFrom:], castagnoli))
	return encoded
}

func TestAnOrdinaryBatchIsReadAsFranzGoReadsIt(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		batch := drawBatch(t)
		encoded, from := seal(batch), batch.FirstOffset+rapid.Int64Range(-2, int64(batch.LastOffsetDelta)+2).Draw(t, "from")
		want, wantNext, err := appendCommitted([]Record{{Offset: -5}}, &kmsg.FetchResponseTopicPartition{RecordBatches: encoded}, from)
		for i := range want {
			want[i].Headers = nil
		}
		got, next, ok := appendOrdinary([]Record{{Offset: -5}}, encoded, from)
		if err != nil || !ok || next != wantNext || !reflect.DeepEqual(want, got) {
			t.Fatalf("%v, %v; next is %d, want %d\n%s", ok, err, next, wantNext, cmp.Diff(want, got))
		}
	})
}

func TestAnUnusualBatchIsLeftToFranzGo(t *testing.T) {
	var sound kmsg.RecordBatch
	if err := sound.ReadFrom(producer{}.encode([]Message{{Key: []byte("p"), Value: []byte("3")}}, 0, 0)); err != nil {
		t.Fatal(err)
	}
	changed := func(change func(*kmsg.RecordBatch)) []byte {
		batch := sound
		change(&batch)
		return seal(batch)
	}
	whole := seal(sound)
	if records, _, ok := appendOrdinary(nil, whole, 0); !ok || len(records) != 1 {
		t.Fatal("the sound one is refused")
	}
	for name, encoded := range map[string][]byte{
		"cut short":           whole[:len(whole)-1],
		"damaged":             bytes.Replace(whole, []byte("p\x023"), []byte("p\x024"), 1),
		"an older format":     changed(func(b *kmsg.RecordBatch) { b.Magic = 1 }),
		"a transaction's end": changed(func(b *kmsg.RecordBatch) { b.Attributes = transactionalBit | transactionEndBit }),
		"wrongly compressed":  changed(func(b *kmsg.RecordBatch) { b.Attributes = 1 }),
		"too few records":     changed(func(b *kmsg.RecordBatch) { b.NumRecords = 2 }),
		"far too few records": changed(func(b *kmsg.RecordBatch) { b.NumRecords = math.MaxInt32 }),
		"in microseconds":     changed(func(b *kmsg.RecordBatch) { b.FirstTimestamp *= 1000 }),
	} {
		if records, _, ok := appendOrdinary(nil, encoded, 0); ok || len(records) > 0 {
			t.Errorf("%s: got %v", name, records)
		}
	}
}

func FuzzRecords(f *testing.F) {
	f.Add([]byte("\x10\x00\x00\x00\x02p\x023\x00"), int32(1))
	f.Fuzz(func(t *testing.T, records []byte, count int32) {
		encoded := seal(kmsg.RecordBatch{Magic: batchMagic, NumRecords: count, Records: records})
		got, _, ok := appendOrdinary(nil, encoded, 0)
		want, _, _ := appendCommitted(nil, &kmsg.FetchResponseTopicPartition{RecordBatches: encoded}, 0)
		// franz-go also stops at a malformed header, which is not looked at here.
		for i := range min(len(got), len(want)) {
			want[i].Headers = nil
			if !reflect.DeepEqual(want[i], got[i]) {
				t.Fatal(cmp.Diff(want[i], got[i]))
			}
		}
		if ok && len(got) < len(want) {
			t.Fatalf("got %d records, want %d", len(got), len(want))
		}
	})
}
