package stream

import (
	"encoding/json"
	"math"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

func init() { testbed.SeedProperties() }

// fill goes by reflection, so that a field which the encoder lacks fails the test.
func fill(t *rapid.T, v reflect.Value) {
	if rapid.IntRange(0, 3).Draw(t, "filled") == 0 {
		return
	}
	switch field := v.Addr().Interface().(type) {
	case *time.Time:
		*field = time.UnixMilli(rapid.Int64Range(-7e13, 2.6e14).Draw(t, "time")).UTC()
	case *float64:
		*field = rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{1e-6, 9.9e-7, 1e21, 9.9e20, math.Copysign(0, -1)})).Draw(t, "number")
	case *map[string]string:
		*field = rapid.MapOf(rapid.String(), rapid.String()).Draw(t, "labels")
	default:
		fillByKind(t, v)
	}
}

func fillByKind(t *rapid.T, v reflect.Value) {
	switch v.Kind() {
	case reflect.Struct:
		for _, field := range v.Fields() {
			fill(t, field)
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(t, v.Elem())
	case reflect.Slice:
		v.Set(reflect.MakeSlice(v.Type(), 1, 1))
		fill(t, v.Index(0))
	case reflect.String:
		v.SetString("a b" + string(rapid.SliceOfN(rapid.Byte(), 0, 2).Draw(t, "bytes")) + rapid.SampledFrom([]string{"", "", "é\u2028"}).Draw(t, "end"))
	case reflect.Bool:
		v.SetBool(true)
	default:
		v.SetInt(rapid.Int64().Draw(t, "whole"))
	}
}

func TestAnAlarmIsEncodedAsTheStandardLibraryDoes(t *testing.T) {
	var encoder alarmEncoder
	check := func(a *alerting.Alarm) {
		want, wantErr := json.Marshal(a)
		got, err := encoder.encode(a)
		if (err == nil) != (wantErr == nil) || err == nil && string(got) != string(want) {
			t.Fatalf("got %s, %v\nwant %s, %v", got, err, want, wantErr)
		}
	}
	check(&alerting.Alarm{Statistic: math.NaN()})
	for c := range 256 {
		check(&alerting.Alarm{Process: string([]byte{'a', byte(c)})})
	}
	rapid.Check(t, func(t *rapid.T) {
		var a alerting.Alarm
		fillByKind(t, reflect.ValueOf(&a).Elem())
		check(&a)
	})
}
