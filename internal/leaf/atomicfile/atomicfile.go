// Package atomicfile owns replacing a file so that an interruption leaves the
// old one whole, on Windows too.
package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file that path leads to with data, and keeps its permissions.
// A pipe or a device, such as /dev/stdout, is only written to.
func Write(path string, data []byte) error {
	const usual = 0o644
	old, err := os.Stat(path)
	if err != nil {
		return replace(path, data, usual)
	}
	if !old.Mode().IsRegular() {
		return os.WriteFile(path, data, usual)
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	return replace(target, data, old.Mode().Perm())
}

func replace(path string, data []byte, mode fs.FileMode) error {
	draft, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+"-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	filled := fill(draft, data, mode)
	closed := draft.Close()
	if err := errors.Join(filled, closed); err != nil {
		return err
	}
	return os.Rename(draft.Name(), path)
}

func fill(file *os.File, data []byte, mode fs.FileMode) error {
	if err := file.Chmod(mode); err != nil {
		return err
	}
	if _, err := file.Write(data); err != nil {
		return err
	}
	return file.Sync()
}
