package bucket_test

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/process/bucket"
)

func newGrid(t rapid.TB, period, zoneName string, starts config.Buckets) bucket.Grid {
	var p config.Period
	if err := p.UnmarshalText([]byte(period)); err != nil {
		t.Fatal(err)
	}
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		t.Fatal(err)
	}
	return bucket.NewGrid(p, zone, &starts)
}

// The clock changes are those of the IANA database.
func TestBucketsFollowTheWallClock(t *testing.T) {
	six := config.Buckets{DayStart: config.Duration(6 * time.Hour)}
	for _, c := range []struct {
		period, zone string
		starts       config.Buckets
		at, start    string
		length       time.Duration
	}{
		{"1d", "Europe/Berlin", config.Buckets{}, "2025-03-30T23:59:59+02:00", "2025-03-30T00:00:00+01:00", 23 * time.Hour},
		{"1d", "Europe/Berlin", config.Buckets{}, "2025-10-26T02:30:00+01:00", "2025-10-26T00:00:00+02:00", 25 * time.Hour},
		{"1h", "Europe/Berlin", config.Buckets{}, "2025-10-26T02:30:00+01:00", "2025-10-26T02:00:00+01:00", time.Hour},
		{"1h", "Asia/Kolkata", config.Buckets{}, "2025-05-05T10:10:00+05:30", "2025-05-05T10:00:00+05:30", time.Hour},
		{"1d", "America/Sao_Paulo", config.Buckets{}, "2018-11-04T12:00:00-02:00", "2018-11-04T01:00:00-02:00", 23 * time.Hour},
		{"8h", "America/New_York", six, "2025-03-09T05:00:00-04:00", "2025-03-08T22:00:00-05:00", 7 * time.Hour},
		{"1w", "UTC", config.Buckets{}, "2025-01-05T23:00:00Z", "2024-12-30T00:00:00Z", 168 * time.Hour},
		{"1w", "UTC", config.Buckets{WeekStart: "Sunday"}, "2025-01-05T23:00:00Z", "2025-01-05T00:00:00Z", 168 * time.Hour},
		{"1w", "UTC", config.Buckets{}, "1854-09-02T12:00:00Z", "1854-08-28T00:00:00Z", 168 * time.Hour},
		{"1mo", "Asia/Tokyo", config.Buckets{}, "2024-01-31T15:00:00Z", "2024-02-01T00:00:00+09:00", 29 * 24 * time.Hour},
		{"3mo", "UTC", config.Buckets{}, "2025-06-30T00:00:00Z", "2025-04-01T00:00:00Z", 91 * 24 * time.Hour},
		{"10s", "UTC", config.Buckets{}, "2025-06-30T00:00:19.999Z", "2025-06-30T00:00:10Z", 10 * time.Second},
	} {
		grid := newGrid(t, c.period, c.zone, c.starts)
		at, _ := time.Parse(time.RFC3339, c.at)
		want, _ := time.Parse(time.RFC3339, c.start)
		index := grid.Index(at.UnixMilli())
		start, end := time.UnixMilli(grid.Start(index)), time.UnixMilli(grid.Start(index+1))
		if !start.Equal(want) || end.Sub(start) != c.length {
			t.Errorf("%s in %s at %s: from %v for %v, want from %s for %v", c.period, c.zone, c.at, start.UTC(), end.Sub(start), c.start, c.length)
		}
	}
}

func TestEveryTimeIsInOneBucket(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		period := rapid.SampledFrom([]string{"1s", "15m", "90m", "2h", "1d", "1w", "1mo", "1y"}).Draw(t, "period")
		zone := rapid.SampledFrom([]string{"UTC", "Europe/London", "America/Havana", "Australia/Lord_Howe", "Pacific/Apia"}).Draw(t, "zone")
		grid := newGrid(t, period, zone, config.Buckets{DayStart: config.Duration(rapid.Int64Range(0, 47).Draw(t, "half hours") * int64(30*time.Minute))})
		at := rapid.Int64Range(-4e12, 4e12).Draw(t, "time")
		if index := grid.Index(at); at < grid.Start(index) || at >= grid.Start(index+1) || grid.Start(index-1) > grid.Start(index) {
			t.Fatalf("bucket %d is from %d until %d", index, grid.Start(index), grid.Start(index+1))
		}
	})
}
