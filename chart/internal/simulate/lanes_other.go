//go:build !amd64

package simulate

var hasAVX2, hasAVX512 bool

func stepAVX2(*lanes, *Table, int64, uint8) (int64, uint8) {
	panic("this architecture has no AVX2")
}

func stepAVX512(*lanes, *Table, float64, float64, int64, uint8) (int64, uint8) {
	panic("this architecture has no AVX-512")
}
