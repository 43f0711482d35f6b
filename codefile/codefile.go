// Package codefile reads and writes the files in which codes are kept: alist,
// plain 0/1 matrices, AFF3CT's .pc and MATLAB's .mat. docs/files.md describes
// the forms.
package codefile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/matfile"
	"github.com/sisometer/sisometer/internal/quote"
	"github.com/sisometer/sisometer/internal/textfile"
)

// MaxRows is the most rows in a matrix, redundant ones included.
const MaxRows = 16 * code.MaxLength

// Options supply what a file cannot say.
type Options struct {
	// Generator says that a matrix is a generator, not a parity-check matrix.
	Generator bool
	// K is the dimension. A .pc file needs it; any other is checked against it.
	K int
}

// Load reads the code in a file, and names it after the file.
func Load(path string, o Options) (*code.Code, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w; check the path", path, errors.Unwrap(err))
	}
	defer func() { _ = f.Close() }()
	return Read(path, f, o)
}

// Read reads a code, and tells the format from the content. path is for errors,
// and its last element names the code.
func Read(path string, in io.Reader, o Options) (*code.Code, error) {
	name := quote.Line(filepath.Base(path))
	buffered := bufio.NewReader(in)
	head, err := buffered.Peek(128)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("cannot read %s: %w; give a file", path, err)
	}
	var c *code.Code
	if matfile.Is(head) {
		c, err = readMat(path, name, buffered, o)
	} else {
		c, err = readText(name, textfile.NewReader(path, buffered), o)
	}
	if err == nil && o.K != 0 && o.K != c.K() {
		return nil, fmt.Errorf("%s holds a code with K = %d, not %d; leave K out", path, c.K(), o.K)
	}
	return c, err
}

func fromMatrix(name string, rows [][]byte, generator bool) (*code.Code, error) {
	if generator {
		return code.FromGenerator(name, rows)
	}
	return code.FromParityCheck(name, rows)
}

func readText(name string, r *textfile.Reader, o Options) (*code.Code, error) {
	t := &tokens{Reader: r}
	for t.fields == nil || textfile.IsHeader(t.fields) {
		if err := t.line(); errors.Is(err, io.EOF) {
			return nil, fmt.Errorf("%s holds no code; give an alist, .pc or .mat file, or rows of 0 and 1", r.Name)
		} else if err != nil {
			return nil, err
		}
	}
	var rows [][]byte
	var err error
	switch _, notBits := t.bits(); {
	case notBits != nil && len(t.fields) == 1 && len(t.fields[0]) <= 8 && strings.Trim(t.fields[0], "01") != "" && !strings.EqualFold(filepath.Ext(name), ".alist"):
		return readPolar(name, t, o)
	case notBits != nil && len(t.fields) == 2 || strings.EqualFold(filepath.Ext(name), ".alist"):
		rows, err = readAlist(t)
	default:
		rows, err = readRows(t)
	}
	if err != nil {
		return nil, err
	}
	return fromMatrix(name, rows, o.Generator)
}
