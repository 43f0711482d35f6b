package ensemble

import (
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/codefile"
	"github.com/sisometer/sisometer/internal/files/arrays"
	"github.com/sisometer/sisometer/internal/files/text"
	"github.com/sisometer/sisometer/internal/present/quote"
)

// Options supply what a file cannot say.
type Options struct {
	// Punctured has columns of a base matrix, counted from 0.
	Punctured []int
	// Warnings, if set, gets a line for each guess.
	Warnings io.Writer
	// Reads, if set, is told of each code file that JSON names, before it is opened. Its error ends the reading.
	Reads func(path string) error
}

// maxEntries is the most entries in a base matrix.
const maxEntries = 1 << 24

var jsonObject = regexp.MustCompile(`^\{\s*["'a-zA-Z]`)

// Load reads the JSON of [Ensemble.WriteJSON], or a base matrix in any form in which package codefile
// reads a matrix. FILE:NAME picks one of several variables.
func Load(path string, o Options) (*Ensemble, error) {
	f, err := arrays.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	name := quote.Line(strings.TrimSuffix(filepath.Base(f.Name)+":"+f.Picked, ":"))
	if f.IsPlainText() && jsonObject.MatchString(strings.Join(text.Head(f.Head(), 2, false), "")) {
		return readJSON(name, f, o)
	}
	plain := f.IsPlainText()
	base, err := readBase(f, o)
	if err != nil && plain { // an alist, say, which is no table
		if c, listErr := codefile.Load(path, codefile.Options{Warnings: o.Warnings}); listErr == nil {
			base, err = widened(c.ParityCheck()), nil
		}
	}
	if err != nil {
		return nil, err
	}
	return FromBase(name, base, o.Punctured)
}

func widened(rows [][]byte) [][]int {
	base := make([][]int, len(rows))
	for i, row := range rows {
		for _, bit := range row {
			base[i] = append(base[i], int(bit))
		}
	}
	return base
}

func readBase(f *arrays.File, o Options) ([][]int, error) {
	warn := func(message string) {
		if o.Warnings != nil {
			_, _ = fmt.Fprintln(o.Warnings, message) // a lost warning must not lose the ensemble
		}
	}
	if err := f.List(text.Options{Bits: true, Warn: warn}); err != nil {
		return nil, err
	}
	found := f.Matrices()
	if f.Picked != "" {
		found = append(found[:0:0], f.Find(f.Picked))
	} else if len(f.Arrays) == 0 {
		return nil, errors.New(f.Name + " holds no base matrix; give a row for each check")
	} else if len(found) != 1 {
		return nil, fmt.Errorf("%s has %s; pick the base matrix as %[1]s:NAME", f.Name, f.Contents())
	} else if len(f.Arrays) > 1 {
		warn(fmt.Sprintf("%s has several variables, and only %s is read, as the base matrix", f.Name, found[0].Name))
	}
	m, err := f.Matrix(found[0], maxEntries)
	if err != nil {
		return nil, err
	}
	entries := make([]int, len(m.Values))
	for i, x := range m.Values {
		if entries[i] = int(x); !(x >= 0 && x <= MaxEdges) || x != math.Trunc(x) {
			return nil, fmt.Errorf("%s is %v; an entry of a base matrix counts edges, so write 0 for none, and 1 in place of a circulant's shift", m.Place(i/m.Cols, i%m.Cols), x)
		}
	}
	return slices.Collect(slices.Chunk(entries, max(m.Cols, 1))), nil
}
