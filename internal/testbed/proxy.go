package testbed

import (
	"bytes"
	"context"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

// A Proxy stands between a program and a test's own server, to make faults.
type Proxy struct {
	Address string

	flowing sync.RWMutex
	trap    atomic.Pointer[trap]
	cut     atomic.Pointer[era]
}

// An era ends the connections that were made in it.
type era struct {
	context.Context
	end func()
}

// A Moment is when a trap springs.
type Moment bool

// A request has not reached the server yet, or it has taken effect and its reply is due.
const (
	BeforeRequest Moment = false
	BeforeReply   Moment = true
)

type trap struct {
	marker []byte
	when   Moment
	spring func() (pass bool)
}

// NewProxy forwards to a target until the test ends.
func NewProxy(t testing.TB, target string) *Proxy {
	t.Helper()
	listener, err := net.Listen("tcp", FreeAddress(t))
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{Address: listener.Addr().String()}
	p.Cut()
	t.Cleanup(func() {
		listener.Close()
		p.Cut()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.join(client, target)
		}
	}()
	return p
}

// Cut closes every open connection.
func (p *Proxy) Cut() {
	ctx, end := context.WithCancel(context.Background())
	if old := p.cut.Swap(&era{ctx, end}); old != nil {
		old.end()
	}
}

// Stall holds every byte, with the connections open, until resume is called.
func (p *Proxy) Stall() (resume func()) {
	p.flowing.Lock()
	return sync.OnceFunc(p.flowing.Unlock)
}

// Trap calls spring once, at the next request that has a marker. Unless it says
// to pass the bytes on, their connection is closed. The channel is closed afterwards.
func (p *Proxy) Trap(marker string, when Moment, spring func() (pass bool)) <-chan struct{} {
	sprung := make(chan struct{})
	p.trap.Store(&trap{[]byte(marker), when, func() bool {
		defer close(sprung)
		return spring()
	}})
	return sprung
}

// Disarm removes the trap, and reports whether it had not been set off.
func (p *Proxy) Disarm() bool { return p.trap.Swap(nil) != nil }

func (p *Proxy) join(client net.Conn, target string) {
	defer client.Close()
	server, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	defer server.Close()
	defer context.AfterFunc(p.cut.Load(), func() { client.Close() })()
	var armed atomic.Pointer[trap]
	go func() {
		defer client.Close()
		p.copy(client, server, func([]byte) bool {
			t := armed.Swap(nil)
			return t == nil || t.spring()
		})
	}()
	p.copy(server, client, func(request []byte) bool {
		t := p.trap.Load()
		if t == nil || !bytes.Contains(request, t.marker) || !p.trap.CompareAndSwap(t, nil) {
			return true
		}
		if t.when == BeforeReply {
			armed.Store(t)
			return true
		}
		return t.spring()
	})
	if t := armed.Swap(nil); t != nil { // the connection ended first
		t.spring()
	}
}

func (p *Proxy) copy(to, from net.Conn, pass func([]byte) bool) {
	for buffer := make([]byte, 64<<10); ; {
		n, err := from.Read(buffer)
		if err != nil || !pass(buffer[:n]) {
			return
		}
		p.flowing.RLock()
		p.flowing.RUnlock() //nolint:staticcheck // only waits out a stall
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}
