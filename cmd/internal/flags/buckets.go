package flags

import (
	"errors"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/steinwatch/steinwatch/config"
)

// WithBuckets adds the flags that turn records into a count for each period.
func (f *Monitor) WithBuckets() *Monitor {
	f.names = append(f.names, AddBuckets(f.set, &f.monitor.Buckets)...)
	return f
}

// AddBuckets adds those flags alone, and returns their names.
func AddBuckets(set *pflag.FlagSet, b *config.Buckets) []string {
	set.Func("bucket", "make one count for each `period` of time, such as 1h, 1d, 1w or 1mo", func(text string) error {
		return b.Bucket.UnmarshalText([]byte(text))
	})
	set.StringVar((*string)(&b.Tally), "tally", "", "sum adds counts up, records counts rows, and counter takes the differences of a running total (default sum)")
	set.StringVar((*string)(&b.Absent), "absent", "", "what a bucket without rows is: zero or missing (default zero for --tally records, else missing)")
	set.Func("revise", "how many closed `buckets` a late row can still change (default 2)", func(text string) error {
		buckets, err := strconv.Atoi(text)
		if err != nil {
			return errors.New("must be a whole number")
		}
		b.Revise = &buckets
		return nil
	})
	set.StringVar(&b.WeekStart, "week-start", "", "the `weekday` on which weekly buckets begin (default monday)")
	set.Func("day-start", "how long after midnight the day's first bucket begins, as a `duration` such as 6h", func(text string) error {
		return b.DayStart.UnmarshalText([]byte(text))
	})
	return []string{"bucket", "tally", "absent", "revise", "week-start", "day-start"}
}
