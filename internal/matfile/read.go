// Package matfile reads and writes the numeric matrices of MATLAB's Level 5
// MAT-files, which is what -v6 and -v7 save.
package matfile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
)

// MaxValues is the most values in a matrix, and MaxBytes the largest file.
const (
	MaxValues = 1 << 27
	MaxBytes  = 1 << 31
)

// Data types and array classes of the format.
const (
	typeInt8       = 1
	typeUint8      = 2
	typeInt32      = 5
	typeUint32     = 6
	typeDouble     = 9
	typeMatrix     = 14
	typeCompressed = 15

	classSparse = 5
	classDouble = 6
	classUint64 = 15
	flagComplex = 0x800
)

var errCut = errors.New("the file is cut short or damaged; save it again")

// Is reports whether a file that starts with head is a MAT-file.
func Is(head []byte) bool {
	return bytes.HasPrefix(head, []byte("MATLAB ")) && (len(head) < 128 || head[124] == 0 || head[125] == 0)
}

// Variable is a matrix whose values have not been read yet.
type Variable struct {
	Name       string
	Rows, Cols int
	problem    error // why it cannot be read
	sparse     bool
	body       reader
}

// File is the variables of a file.
type File []*Variable

// Read lists the variables of a file. The name is for its errors.
func Read(name string, r io.Reader) (File, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err == nil {
		var file File
		if file, err = parse(data); err == nil {
			return file, nil
		}
	}
	return nil, fmt.Errorf("%s: %w", name, err)
}

func parse(data []byte) (file File, err error) {
	var order binary.ByteOrder = binary.LittleEndian
	switch {
	case len(data) > MaxBytes:
		return nil, errors.New("the file is larger than 2 GB; use .npy or text, which have no limit")
	case bytes.HasPrefix(data, []byte("MATLAB 7.3")):
		return nil, errors.New("this is a -v7.3 (HDF5) file; save it again with save(..., '-v7')")
	case len(data) < 128:
		return nil, errCut
	case string(data[126:128]) == "MI":
		order = binary.BigEndian
	case string(data[126:128]) != "IM":
		return nil, errCut
	}
	for data = data[128:]; len(data) > 0; {
		if len(data) < 8 || int64(order.Uint32(data[4:])) > int64(len(data)-8) {
			return nil, errCut
		}
		kind, end := order.Uint32(data), 8+int(order.Uint32(data[4:]))
		r := reader{bytes.NewReader(data[8:end]), order}
		if data = data[end:]; kind == typeCompressed {
			if r.Reader, err = zlib.NewReader(r.Reader); err != nil {
				return nil, errCut
			}
			if _, err := io.CopyN(io.Discard, r, 8); err != nil { // the matrix's own tag
				return nil, errCut
			}
		} else if kind != typeMatrix {
			continue
		}
		v, err := r.header()
		if err != nil {
			return nil, err
		}
		file = append(file, v)
	}
	return file, nil
}

type reader struct {
	io.Reader
	order binary.ByteOrder
}

// numbers reads one element of at most limit values. Memory grows with the bytes
// that are really there, never with those that a tag claims.
func (r reader) numbers(limit int) ([]float64, error) {
	var tag [8]byte
	if _, err := io.ReadFull(r, tag[:]); err != nil {
		return nil, errCut
	}
	kind, size, data := r.order.Uint32(tag[:]), int64(r.order.Uint32(tag[4:])), tag[4:]
	small := kind>>16 != 0
	if small {
		kind, size = kind&0xffff, int64(kind>>16)
	}
	width, convert := r.decoder(kind)
	if width == 0 || size%width != 0 || size/width > int64(limit) || small && size > 4 {
		return nil, errCut
	}
	if !small {
		var err error
		if data, err = io.ReadAll(io.LimitReader(r, (size+7)&^7)); err != nil || int64(len(data)) < size {
			return nil, errCut
		}
	}
	values := make([]float64, 0, size/width)
	for b := range slices.Chunk(data[:size], int(width)) {
		values = append(values, convert(b))
	}
	return values, nil
}

func (r reader) decoder(kind uint32) (width int64, convert func([]byte) float64) {
	switch o := r.order; kind {
	case typeInt8:
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case typeUint8, 16: // 16 is UTF-8, which a name may be
		return 1, func(b []byte) float64 { return float64(b[0]) }
	case 3:
		return 2, func(b []byte) float64 { return float64(int16(o.Uint16(b))) }
	case 4:
		return 2, func(b []byte) float64 { return float64(o.Uint16(b)) }
	case typeInt32:
		return 4, func(b []byte) float64 { return float64(int32(o.Uint32(b))) }
	case typeUint32:
		return 4, func(b []byte) float64 { return float64(o.Uint32(b)) }
	case 7:
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(o.Uint32(b))) }
	case typeDouble:
		return 8, func(b []byte) float64 { return math.Float64frombits(o.Uint64(b)) }
	case 12:
		return 8, func(b []byte) float64 { return float64(int64(o.Uint64(b))) }
	case 13:
		return 8, func(b []byte) float64 { return float64(o.Uint64(b)) }
	}
	return 0, nil
}

func (r reader) header() (*Variable, error) {
	flags, err := r.numbers(2)
	if err != nil || len(flags) != 2 {
		return nil, errCut
	}
	v, class := &Variable{body: r}, uint32(flags[0])&0xff
	dimensions := []float64{0, 0}
	if class <= classUint64 { // an object has no dimensions before its name
		dimensions, err = r.numbers(64)
	}
	name, nameErr := r.numbers(4096)
	if err != nil || nameErr != nil || len(dimensions) < 2 || !(slices.Min(dimensions) >= 0 && slices.Max(dimensions) <= math.MaxInt32) {
		return nil, errCut
	}
	for _, c := range name {
		v.Name += string(min(max(rune(c), ' '), '~'))
	}
	v.Rows, v.Cols, v.sparse = int(dimensions[0]), int(dimensions[1]), class == classSparse
	switch {
	case class < classSparse || class > classUint64:
		v.problem = errors.New("it is not a numeric matrix; save the numbers as a variable of their own")
	case uint32(flags[0])&flagComplex != 0:
		v.problem = errors.New("it is complex; save its real part")
	case len(dimensions) > 2:
		v.problem = fmt.Errorf("it has %d dimensions; reshape it to two", len(dimensions))
	case dimensions[0]*dimensions[1] > MaxValues:
		v.problem = fmt.Errorf("it is %d×%d, past the limit of %d values; use .npy or text, which have no limit", v.Rows, v.Cols, MaxValues)
	}
	return v, nil
}

// Values reads the matrix, column by column. It can be called once.
func (v *Variable) Values() ([]float64, error) {
	values, err := v.values()
	if err != nil {
		return nil, fmt.Errorf("variable %s: %w", v.Name, err)
	}
	return values, nil
}

func (v *Variable) values() ([]float64, error) {
	if v.problem != nil {
		return nil, v.problem
	}
	if v.sparse {
		return v.expand()
	}
	values, err := v.body.numbers(v.Rows * v.Cols)
	if err != nil || len(values) != v.Rows*v.Cols {
		return nil, errCut
	}
	// Reading on to the end has the checksum of a compressed variable tested.
	if _, err := io.CopyN(io.Discard, v.body, 64); !errors.Is(err, io.EOF) {
		return nil, errCut
	}
	return values, nil
}

// maxSparse bounds a sparse matrix, whose size is a claim that no data backs.
const maxSparse = 1 << 22

func (v *Variable) expand() ([]float64, error) {
	if v.Rows*v.Cols > maxSparse {
		return nil, fmt.Errorf("it is sparse and %d×%d, past the limit of %d values; use a smaller code, or full()", v.Rows, v.Cols, maxSparse)
	}
	rows, err1 := v.body.numbers(maxSparse)
	starts, err2 := v.body.numbers(v.Cols + 1)
	entries, err3 := v.body.numbers(maxSparse)
	if errors.Join(err1, err2, err3) != nil || len(starts) != v.Cols+1 || !slices.IsSorted(starts) ||
		!(starts[0] == 0 && starts[v.Cols] <= float64(min(len(rows), len(entries)))) {
		return nil, errCut
	}
	values := make([]float64, v.Rows*v.Cols)
	for column := range v.Cols {
		for i := int(starts[column]); i < int(starts[column+1]); i++ {
			if !(rows[i] >= 0 && rows[i] < float64(v.Rows)) {
				return nil, errCut
			}
			values[column*v.Rows+int(rows[i])] = entries[i]
		}
	}
	return values, nil
}

// Find returns the first of the named variables that the file has, in any case, or nil.
func (f File) Find(names ...string) *Variable {
	for _, equal := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for _, name := range names {
			if at := slices.IndexFunc(f, func(v *Variable) bool { return equal(v.Name, name) }); at >= 0 {
				return f[at]
			}
		}
	}
	return nil
}

// Only returns the file's one variable that is not a scalar, or nil.
func (f File) Only() *Variable {
	large := slices.DeleteFunc(slices.Clone(f), func(v *Variable) bool { return v.Rows*v.Cols <= 1 || v.Name == "" })
	if len(large) != 1 {
		return nil
	}
	return large[0]
}

func (f File) String() string {
	if len(f) == 0 {
		return "no variables"
	}
	names := make([]string, len(f))
	for i, v := range f {
		if names[i] = fmt.Sprintf("%s (%d×%d)", v.Name, v.Rows, v.Cols); v.problem != nil {
			names[i] = fmt.Sprintf("%s (%v)", v.Name, v.problem)
		}
	}
	return strings.Join(names, ", ")
}
