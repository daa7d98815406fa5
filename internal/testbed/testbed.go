// Package testbed owns the servers and programs that tests run. The servers are
// embedded ones, or real ones under the build tag "integration", so one test
// serves both.
package testbed

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// FreeAddress returns a loopback address on which nothing listens.
func FreeAddress(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

// Await polls until done, with a deadline that suits a busy machine.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// A Program runs until it is stopped or its test ends.
type Program struct {
	*exec.Cmd
	log string
}

// Start runs a program. Its output is shown if the test fails.
func Start(t testing.TB, name string, args ...string) *Program {
	t.Helper()
	p := &Program{exec.Command(name, args...), filepath.Join(t.TempDir(), "log")}
	log, err := os.Create(p.log)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	p.Stdout, p.Stderr = log, log
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		_, _ = p.Process.Kill(), p.Wait() // it may have ended already
		if t.Failed() {
			t.Logf("%s said:\n%.5000s", name, p.Log())
		}
	})
	return p
}

// Log returns all that the program has printed.
func (p *Program) Log() string {
	text, _ := os.ReadFile(p.log)
	return string(text)
}
