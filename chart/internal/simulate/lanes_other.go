//go:build !amd64

package simulate

var hasVectors = false

func stepLanes(*lanes, *Table, float64, float64, int64, uint8) (int64, uint8) {
	panic("there is no vector kernel for this architecture")
}
