package store_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/state"
)

// The text is of format version 1, which must open for ever.
func TestGoldenOrigin(t *testing.T) {
	where := config.Redis{URL: testbed.Redis(t)}
	redis, err := store.Open(t.Context(), where)
	check(t, err)
	defer redis.Close()
	client, err := state.Dial(t.Context(), where)
	check(t, err)
	defer client.Close()

	const key = "steinwatch:g:counts:origin"
	check(t, client.Set(t.Context(), key, `{"version":1,"log":"ab","ends":[7,0],"presets":{"1":3}}`, 0).Err())
	want := &store.Origin{Log: "ab", Ends: []int64{7, 0}, Presets: map[int32]int64{1: 3}}
	if got, err := redis.Origin(t.Context(), "g", "counts"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	check(t, client.Set(t.Context(), key, `{"version":2}`, 0).Err())
	if _, err := redis.Origin(t.Context(), "g", "counts"); err == nil {
		t.Error("a later version was accepted")
	}
}

func TestAQuotaStaysUsedUpWhileAFloodLasts(t *testing.T) {
	redis, err := store.Open(t.Context(), config.Redis{URL: testbed.Redis(t)})
	check(t, err)
	defer redis.Close()
	quota := store.Quota{Group: "g", Name: "incidents", Most: 2, Window: time.Hour}
	for _, try := range []struct {
		minute int64
		within bool
	}{{0, true}, {10, true}, {50, false}, {65, false}, {100, false}, {125, true}} {
		within, err := redis.Spend(t.Context(), quota, time.Unix(60*try.minute, 0))
		if err != nil || within != try.within {
			t.Errorf("at minute %d, within is %t: %v", try.minute, within, err)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
