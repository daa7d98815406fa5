package simulate

import "golang.org/x/sys/cpu"

var hasVectors = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ

// stepLanes takes from 1 to most steps, ending when a busy lane is outside.
//
//go:noescape
func stepLanes(l *lanes, t *Table, lower, upper float64, most int64, busy uint8) (steps int64, outside uint8)
