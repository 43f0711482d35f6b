// Package llrfile reads and writes frames of LLRs or bits: text, CSV, NumPy and
// MATLAB. docs/files.md describes the forms.
package llrfile

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/internal/matfile"
)

// Layout says whether the frames of a table are its rows or its columns.
type Layout string

// The layouts. Auto decides by the shape.
const (
	Auto    Layout = "auto"
	Rows    Layout = "rows"
	Columns Layout = "columns"
)

// Options describe what a file should hold.
type Options struct {
	N      int
	Layout Layout
	// Variables are the names that the frames may have in a .mat file.
	Variables []string
	// Bits lets the digits of a frame run together in text.
	Bits bool
	Warn func(string)
}

// source yields one frame at a time, and io.EOF after the last.
type source interface {
	next(frame []float64) error
	// place says where the last frame came from, if more can be said than its number.
	place() string
}

// Reader streams the frames of a file.
type Reader struct {
	Name string
	// Frames is the number read so far.
	Frames int64
	n      int
	source source
	file   io.Closer
	places []string // of the last batch
	first  int64
}

// Open opens a file, or stdin for "-". FILE.mat:NAME picks a variable.
func Open(path string, stdin io.Reader, o Options) (*Reader, error) {
	if path == "-" {
		return NewReader("standard input", stdin, o)
	}
	name, variable := path, ""
	if at := strings.LastIndex(strings.ToLower(path), ".mat:"); at >= 0 {
		if _, err := os.Stat(path); err != nil {
			path, variable = path[:at+4], path[at+5:]
		}
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w; check the path", path, errors.Unwrap(err))
	}
	r, err := newReader(name, f, variable, o)
	if err != nil {
		return nil, errors.Join(err, f.Close())
	}
	r.file = f
	return r, nil
}

// NewReader reads frames from in, whose format it tells from its content.
func NewReader(name string, in io.Reader, o Options) (*Reader, error) {
	return newReader(name, in, "", o)
}

func newReader(name string, in io.Reader, variable string, o Options) (r *Reader, err error) {
	if o.Layout != Auto && o.Layout != Rows && o.Layout != Columns {
		return nil, fmt.Errorf("unknown layout %q; use auto, rows or columns", o.Layout)
	}
	buffered := bufio.NewReaderSize(in, 1<<16)
	head, err := buffered.Peek(128)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("cannot read %s: %w; give a file", name, err)
	}
	r = &Reader{Name: name, n: o.N}
	switch {
	case bytes.HasPrefix(head, []byte("\x93NUMPY")):
		r.source, err = newNumPy(name, buffered, in, o)
	case matfile.Is(head):
		r.source, err = newMat(name, buffered, variable, o)
	default:
		r.source, err = newText(name, buffered, o)
	}
	return r, err
}

// Read fills dst with whole frames, and returns how many. With none left it
// returns io.EOF. After any other error, the frames before it are still good.
func (r *Reader) Read(dst []float64) (frames int, err error) {
	r.first, r.places = r.Frames, r.places[:0]
	for frame := range slices.Chunk(dst, r.n) {
		if err = r.source.next(frame); err != nil {
			break
		}
		r.places = append(r.places, r.source.place())
		if at := slices.IndexFunc(frame, math.IsNaN); at >= 0 {
			return frames, fmt.Errorf("%s: value %d is NaN; use 0 for an LLR that is unknown", r.Place(frames), at)
		}
		frames, r.Frames = frames+1, r.Frames+1
	}
	switch {
	case errors.Is(err, io.EOF) && r.Frames == 0:
		return 0, fmt.Errorf("%s holds no frames; give %d numbers for each", r.Name, r.n)
	case errors.Is(err, io.EOF) && frames > 0:
		return frames, nil
	}
	return frames, err
}

// Place names a frame of the last batch, for an error.
func (r *Reader) Place(frame int) string {
	if place := r.places[frame]; place != "" {
		return fmt.Sprintf("%s, %s (frame %d)", r.Name, place, r.first+int64(frame))
	}
	return fmt.Sprintf("%s, frame %d", r.Name, r.first+int64(frame))
}

// Close closes the file.
func (r *Reader) Close() error {
	if r.file == nil {
		return nil
	}
	return r.file.Close()
}

// orient returns the number of frames in a table, and whether they are its
// columns. A vector is frames end to end.
func orient(name string, rows, cols int64, o Options) (frames int64, columns bool, err error) {
	n := int64(o.N)
	switch byRow, byColumn := cols == n && o.Layout != Columns, rows == n && o.Layout != Rows; {
	case byRow && byColumn:
		return 0, false, fmt.Errorf("%s is %d×%d, so its frames could be rows or columns; say which with --layout", name, rows, cols)
	case byRow:
		return rows, false, nil
	case byColumn:
		return cols, true, nil
	case (rows == 1 || cols == 1) && rows*cols%n == 0:
		return rows * cols / n, false, nil
	case o.Layout != Auto:
		return 0, false, fmt.Errorf("%s is %d×%d, so its %s are not frames of %d; check --code and --layout", name, rows, cols, o.Layout, n)
	}
	return 0, false, fmt.Errorf("%s is %d×%d, which does not make frames of %d; check --code", name, rows, cols, n)
}

// table is frames held in memory. Value j of frame f is at f·frameStep + j·bitStep.
type table struct {
	values             []float64
	frames, done       int
	frameStep, bitStep int
}

func (t *table) next(frame []float64) error {
	if t.done == t.frames {
		return io.EOF
	}
	for j := range frame {
		frame[j] = t.values[t.done*t.frameStep+j*t.bitStep]
	}
	t.done++
	return nil
}

func (*table) place() string { return "" }

func newMat(name string, in io.Reader, variable string, o Options) (source, error) {
	file, err := matfile.Read(name, in)
	if err != nil {
		return nil, err
	}
	v := file.Find(variable)
	if variable == "" {
		v = cmp.Or(file.Find(o.Variables...), file.Only())
	}
	if v == nil {
		return nil, fmt.Errorf("%s has %v; pick the frames as FILE.mat:NAME", name, file)
	}
	values, err := v.Values()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	frames, columns, err := orient(name+", variable "+v.Name+",", int64(v.Rows), int64(v.Cols), o)
	if columns || v.Rows == 1 || v.Cols == 1 {
		return &table{values: values, frames: int(frames), frameStep: o.N, bitStep: 1}, err
	}
	return &table{values: values, frames: int(frames), frameStep: 1, bitStep: v.Rows}, err
}
