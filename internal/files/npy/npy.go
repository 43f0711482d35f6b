// Package npy reads NumPy's .npy and .npz files, SciPy's sparse matrices among them,
// and writes .npy.
package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	numpy "codeberg.org/sbinet/npyio/npy"

	"github.com/sisometer/sisometer/internal/files/ndarray"
)

// Is reports whether a file that starts with head is a .npy file.
func Is(head []byte) bool { return bytes.HasPrefix(head, []byte("\x93NUMPY")) }

const maxHeader = 1 << 15

// readHeader reads a header and returns its length. npyio parses it; the values are
// read by package ndarray, a block at a time.
func readHeader(in io.Reader) (header numpy.Header, size int, err error) {
	text := make([]byte, 12)
	if _, err := io.ReadFull(in, text); err != nil {
		return header, 0, errors.New("the header is cut short")
	}
	if size = 10 + int(binary.LittleEndian.Uint16(text[8:])); text[6] != 1 {
		size = 12 + int(min(binary.LittleEndian.Uint32(text[8:]), maxHeader))
	}
	if size > maxHeader || size < len(text) {
		return header, 0, errors.New("the header claims a length that no real one has")
	}
	text = append(text, make([]byte, size-len(text))...)
	if _, err := io.ReadFull(in, text[12:]); err != nil {
		return header, 0, errors.New("the header is cut short")
	}
	if text[6] == 3 { // version 3 differs from 2 only in allowing UTF-8 names
		text[6] = 2
	}
	defer func() { // npyio slices the header without checking it
		if recover() != nil {
			err = errors.New("the header is damaged")
		}
	}()
	r, err := numpy.NewReader(bytes.NewReader(text))
	if err != nil {
		return header, 0, fmt.Errorf("the header is damaged (%w)", err)
	}
	return r.Header, size, nil
}

// describe reads a header, and returns the array without its values, their type and
// the header's length.
func describe(name string, in io.Reader) (a *ndarray.Array, t ndarray.Type, offset int, err error) {
	header, offset, err := readHeader(in)
	if err != nil {
		return nil, t, 0, fmt.Errorf("%w; save it again with numpy.save", err)
	}
	if !ndarray.Possible(header.Descr.Shape) {
		return nil, t, 0, fmt.Errorf("it claims the impossible shape %v; save it again with numpy.save", header.Descr.Shape)
	}
	a = &ndarray.Array{Name: name, Shape: header.Descr.Shape, ColumnMajor: header.Descr.Fortran}
	descr := strings.Trim(header.Descr.Type, `'"`)
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		order = binary.BigEndian
	}
	kind := strings.TrimLeft(descr, "<>|=")
	switch t = ndarray.TypeOf(kind, order); {
	case strings.HasPrefix(kind, "U") || strings.HasPrefix(kind, "S"):
		a.Other = "a string"
	case kind == "O":
		a.Other = "a Python object (for a sparse matrix, use scipy.sparse.save_npz)"
	case t.Width == 0:
		a.Unreadable = fmt.Errorf("it holds values of type %.60s; save real numbers of up to 64 bits, as with astype(float)", header.Descr.Type)
	}
	return a, t, offset, nil
}

// atEnd returns a check that nothing is left to read. In an archive, that tests the checksum.
func atEnd(in io.Reader) func() error {
	return func() error {
		if _, err := io.CopyN(io.Discard, in, 1); err == nil {
			return errors.New("there is more after the array, as when numpy.save is called twice on one file; stack the arrays, and save them once")
		} else if !errors.Is(err, io.EOF) {
			return ndarray.ErrDamaged
		}
		return nil
	}
}

// Read returns the array of a .npy file.
func Read(source *ndarray.Source) ([]*ndarray.Array, error) {
	a, t, offset, err := describe("", source)
	if err != nil {
		return nil, err
	}
	p := &ndarray.Packed{Type: t, Stream: source, Finish: atEnd(source)}
	if need := int64(offset + a.Size()*t.Width); source.Whole != nil && t.Width > 0 {
		if source.Whole.Size() != need {
			return nil, fmt.Errorf("it has %d bytes, and its shape %v takes %d: it is cut short, or holds more than one array; save it again", source.Whole.Size(), a.Shape, need)
		}
		p.At = io.NewSectionReader(source.Whole, int64(offset), need)
	}
	return []*ndarray.Array{a.Pack(func() (*ndarray.Packed, error) { return p, nil })}, nil
}

// Header returns that of a float64 array in C order. Its length does not depend on the
// shape. npyio cannot write an array that is not yet in memory.
func Header(rows int64, cols int) []byte {
	return fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", rows, cols))
}
