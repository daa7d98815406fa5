//go:build amd64 || arm64

// Package prefetch owns asking the processor for memory before it is needed, for which Go has no word.
package prefetch

import "unsafe"

// Memory starts to load some bytes, at least one, into the nearest cache. It does not wait, and cannot fault.
//
//go:noescape
func Memory(start unsafe.Pointer, bytes uintptr)
