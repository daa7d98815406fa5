//go:build !amd64 && !arm64

package prefetch

import "unsafe"

// Memory does nothing on this architecture.
func Memory(unsafe.Pointer, uintptr) {}
