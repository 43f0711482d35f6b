package decoders

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/child"
	"github.com/sisometer/sisometer/siso"
)

// DefaultTimeout is how long a program may take over one answer.
const DefaultTimeout = 30 * time.Second

// Programs says how decoders that are programs are run.
type Programs struct {
	// Timeout, if set, replaces DefaultTimeout. A program that exceeds it is killed.
	Timeout time.Duration
	// Stderr, if set, receives what the programs write to standard error. Several
	// may write at once.
	Stderr io.Writer
}

// Exec returns the decoder that is the program at path. Each worker starts one
// copy, and talks to it over its standard input and output as
// docs/your-decoder.md describes.
func (p Programs) Exec(path string) (siso.Spec, error) {
	if p.Timeout < 0 {
		return siso.Spec{}, fmt.Errorf("a time limit of %v is impossible; use a positive one, such as 30s", p.Timeout)
	}
	file, err := filepath.Abs(path)
	info, statErr := os.Stat(file)
	if statErr != nil {
		if file, err = exec.LookPath(path); err == nil {
			info, err = os.Stat(file)
		}
	}
	if err != nil || info.IsDir() {
		return siso.Spec{}, fmt.Errorf("decoder exec:%s: there is no such program; give its path, with no arguments (wrap those in a script)", path)
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return siso.Spec{}, fmt.Errorf("decoder exec:%s: %w", path, err)
	}
	command := append(interpreter(file, content), file)
	if len(command) == 1 && info.Mode()&0o111 == 0 && runtime.GOOS != "windows" {
		return siso.Spec{}, fmt.Errorf("decoder exec:%s: the file is not executable; run chmod +x on it", path)
	}
	return siso.Spec{
		Name: "exec:" + path, Version: fmt.Sprintf("%.8x", sha256.Sum256(content)),
		New: func(c *code.Code) (siso.Decoder, error) {
			return child.New(command, c, cmp.Or(p.Timeout, DefaultTimeout), p.Stderr), nil
		},
	}, nil
}

// interpreter returns the command that runs a script, or nothing for a binary.
// Reading the #! line here spares the script a chmod, and forgives a CRLF.
func interpreter(file string, content []byte) []string {
	first, _, _ := bytes.Cut(content, []byte("\n"))
	python, windows := filepath.Ext(file) == ".py", runtime.GOOS == "windows"
	switch line, marked := strings.CutPrefix(string(first), "#!"); {
	case marked && !windows:
		return strings.Fields(line)
	case python && windows:
		return []string{"python"}
	case python:
		return []string{"python3"}
	}
	return nil
}
