// Package prefetch owns asking the processor for memory before it is needed, for which Go
// has no word. Its functions start to load the nearest cache. They do not wait, and cannot fault.
package prefetch

import "unsafe"

// Value asks for what a pointer, which may be nil, points to.
func Value[T any](p *T) {
	if p != nil {
		memory(unsafe.Pointer(p), unsafe.Sizeof(*p))
	}
}

// Slice asks for all the elements.
func Slice[T any](s []T) {
	if len(s) > 0 {
		memory(unsafe.Pointer(&s[0]), uintptr(len(s))*unsafe.Sizeof(s[0]))
	}
}

// Text asks for the start of a string.
func Text(s string) { memory(unsafe.Pointer(unsafe.StringData(s)), 1) }
