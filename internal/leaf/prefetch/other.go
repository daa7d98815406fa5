//go:build !amd64 && !arm64

package prefetch

import "unsafe"

// memory does nothing on this architecture.
func memory(unsafe.Pointer, uintptr) {}
