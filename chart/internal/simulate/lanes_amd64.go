package simulate

import "golang.org/x/sys/cpu"

var (
	hasAVX2   = cpu.X86.HasAVX2
	hasAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ
)

// stepAVX2 is a kernel.
//
//go:noescape
func stepAVX2(l *lanes, t *Table, most int64, busy uint8) (steps int64, outside uint8)

// stepAVX512 is a kernel for lanes that all have the same limits.
//
//go:noescape
func stepAVX512(l *lanes, t *Table, lower, upper float64, most int64, busy uint8) (steps int64, outside uint8)
