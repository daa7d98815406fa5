//go:build unix

package atomicfile_test

import (
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/steinwatch/steinwatch/internal/leaf/atomicfile"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAPrivateFileStaysPrivate(t *testing.T) {
	path := filepath.Join(t.TempDir(), "report.html")
	check(t, os.WriteFile(path, nil, 0o600))
	check(t, atomicfile.Write(path, []byte("new")))
	info, err := os.Stat(path)
	check(t, err)
	if info.Mode().Perm() != 0o600 {
		t.Errorf("its mode is %v", info.Mode())
	}
}

func TestALinkIsFollowed(t *testing.T) {
	target, link := filepath.Join(t.TempDir(), "shared"), filepath.Join(t.TempDir(), "link")
	check(t, os.WriteFile(target, []byte("old"), 0o600))
	check(t, os.Symlink(target, link))
	check(t, atomicfile.Write(link, []byte("new")))
	text, err := os.ReadFile(target)
	if err != nil || string(text) != "new" {
		t.Errorf("the link's target holds %q, %v", text, err)
	}
}

func TestAPipeIsWrittenToAndNotReplaced(t *testing.T) {
	path := filepath.Join(t.TempDir(), "pipe")
	check(t, syscall.Mkfifo(path, 0o600))
	reader, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	check(t, err)
	defer reader.Close()
	check(t, atomicfile.Write(path, []byte("new")))
	text, err := io.ReadAll(reader)
	if err != nil || string(text) != "new" {
		t.Errorf("the pipe gives %q, %v", text, err)
	}
}
