//go:build amd64 || arm64

package prefetch

import "unsafe"

// memory takes at least one byte.
//
//go:noescape
func memory(start unsafe.Pointer, bytes uintptr)
