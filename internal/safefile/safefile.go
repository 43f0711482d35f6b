// Package safefile writes files whole or not at all.
package safefile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data.
func Write(path string, data []byte) error {
	return Stream(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

// Stream replaces the file at path with what fill writes. After a failure or a
// crash, the old file is still there. A device or a pipe is written in place.
func Stream(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return write(path, path, os.O_WRONLY, mode, fill)
	} else if err == nil {
		mode = info.Mode().Perm()
	}
	temporary := temporaryFor(path)
	err := write(temporary, path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode, fill)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary)
	}
	return err
}

func temporaryFor(path string) string {
	return filepath.Join(filepath.Dir(path), fmt.Sprintf(".sisometer-%x.tmp", rand.Uint64()))
}

// write fills the file at path, and calls it name in errors.
func write(path, name string, flags int, mode fs.FileMode, fill func(io.Writer) error) error {
	f, err := os.OpenFile(path, flags, mode)
	if err == nil {
		w := bufio.NewWriterSize(f, 1<<16)
		if err = fill(w); err == nil {
			err = w.Flush()
		}
		if err == nil && path != name {
			err = f.Sync()
		}
		if closeErr := f.Close(); err == nil {
			err = closeErr
		}
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok && pathErr.Path == path {
		return fmt.Errorf("cannot write %s: %w", name, pathErr.Err)
	}
	return err
}

// Check reports whether a file could be written at path, without touching it.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	} else if err == nil && !info.Mode().IsRegular() {
		return nil
	}
	temporary := temporaryFor(path)
	if err := write(temporary, path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600, func(io.Writer) error { return nil }); err != nil {
		return err
	}
	return os.Remove(temporary)
}
