package llrfile

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"codeberg.org/sbinet/npyio/npy/float16"
)

// numPy streams a .npy file. npyio reads the header; the values are read here,
// a block at a time.
type numPy struct {
	name    string
	n       int
	width   int
	convert func([]byte) float64
	frames  int64
	done    int64

	in *bufio.Reader // if each frame's values lie together
	at io.ReaderAt   // otherwise, from the first value

	block        []byte
	first, count int64 // the frames in block, when they lie across the file
}

const maxNumPyHeader = 1 << 15

func numPyHeader(in *bufio.Reader) (header npy.Header, size int, err error) {
	start, err := in.Peek(12)
	if err != nil {
		return header, 0, errors.New("the header is cut short")
	}
	if size = 10 + int(binary.LittleEndian.Uint16(start[8:])); start[6] != 1 {
		size = 12 + int(min(binary.LittleEndian.Uint32(start[8:]), maxNumPyHeader))
	}
	if size > maxNumPyHeader {
		return header, 0, errors.New("the header claims to be longer than any real one")
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(in, text); err != nil {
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
	r, err := npy.NewReader(bytes.NewReader(text))
	if err != nil {
		return header, 0, fmt.Errorf("the header is damaged (%w)", err)
	}
	return r.Header, size, nil
}

func newNumPy(name string, in *bufio.Reader, raw io.Reader, o Options) (source, error) {
	header, offset, err := numPyHeader(in)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; save it again with numpy.save", name, err)
	}
	s := &numPy{name: name, n: o.N, in: in}
	if s.width, s.convert = converter(strings.Trim(header.Descr.Type, `'"`)); s.convert == nil {
		return nil, fmt.Errorf("%s holds values of type %.60s; save real numbers of up to 64 bits, as with astype(float)", name, header.Descr.Type)
	}
	shape, values := []int64{}, 1.0
	for _, size := range header.Descr.Shape {
		if values *= float64(size); size < 0 || values > 1<<56 {
			return nil, fmt.Errorf("%s claims the impossible shape %v; save it again with numpy.save", name, header.Descr.Shape)
		}
		if size != 1 {
			shape = append(shape, int64(size))
		}
	}
	if len(shape) > 2 {
		return nil, fmt.Errorf("%s has shape %v; reshape it to (frames, %d)", name, header.Descr.Shape, o.N)
	}
	vector := len(shape) < 2
	shape = append(shape, 1, 1)
	var columns bool
	if s.frames, columns, err = orient(name, shape[0], shape[1], o); err != nil {
		return nil, err
	}
	file, isFile := raw.(*os.File)
	if isFile {
		info, err := file.Stat()
		need := int64(offset) + shape[0]*shape[1]*int64(s.width)
		if isFile = err == nil && info.Mode().IsRegular(); isFile && info.Size() != need {
			return nil, fmt.Errorf("%s has %d bytes, and its shape %v takes %d: it is cut short, or holds more than one array; save it again",
				name, info.Size(), header.Descr.Shape, need)
		}
	}
	if !vector && columns != header.Descr.Fortran {
		if !isFile {
			return nil, fmt.Errorf("%s stores each frame spread over the whole array, which cannot be read from a pipe; give its path", name)
		}
		s.at = io.NewSectionReader(file, int64(offset), math.MaxInt64-int64(offset))
	}
	return s, nil
}

// converter returns the width and the decoding of a NumPy type such as <f8.
func converter(descr string) (int, func([]byte) float64) {
	var order binary.ByteOrder = binary.LittleEndian
	if strings.HasPrefix(descr, ">") {
		order = binary.BigEndian
	}
	switch strings.TrimLeft(descr, "<>|=") {
	case "f8":
		return 8, func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) }
	case "f4":
		return 4, func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) }
	case "f2":
		return 2, func(b []byte) float64 { return float64(float16.Float16Frombits(order.Uint16(b)).Float32()) }
	case "b1", "u1":
		return 1, func(b []byte) float64 { return float64(b[0]) }
	case "i1":
		return 1, func(b []byte) float64 { return float64(int8(b[0])) }
	case "u2":
		return 2, func(b []byte) float64 { return float64(order.Uint16(b)) }
	case "i2":
		return 2, func(b []byte) float64 { return float64(int16(order.Uint16(b))) }
	case "u4":
		return 4, func(b []byte) float64 { return float64(order.Uint32(b)) }
	case "i4":
		return 4, func(b []byte) float64 { return float64(int32(order.Uint32(b))) }
	case "u8":
		return 8, func(b []byte) float64 { return float64(order.Uint64(b)) }
	case "i8":
		return 8, func(b []byte) float64 { return float64(int64(order.Uint64(b))) }
	}
	return 0, nil
}

func (s *numPy) next(frame []float64) error {
	if s.done == s.frames {
		return io.EOF
	}
	start, step, err := s.fetch()
	if err != nil {
		return fmt.Errorf("%s is cut short at frame %d of %d; save it again", s.name, s.done, s.frames)
	}
	for j := range frame {
		frame[j] = s.convert(s.block[(start+j*step)*s.width:])
	}
	s.done++
	return nil
}

// fetch brings the next frame into the block, and returns where its values are.
func (s *numPy) fetch() (start, step int, err error) {
	const across = 512 // frames in a block
	if s.block == nil {
		s.block = make([]byte, across*s.n*s.width)
	}
	if s.at == nil {
		_, err = io.ReadFull(s.in, s.block[:s.n*s.width])
		return 0, 1, err
	}
	if s.done == s.first+s.count {
		s.first, s.count = s.done, min(across, s.frames-s.done)
		for j := 0; j < s.n && err == nil; j++ {
			_, err = s.at.ReadAt(s.block[j*across*s.width:][:int(s.count)*s.width], (int64(j)*s.frames+s.first)*int64(s.width))
		}
	}
	return int(s.done - s.first), across, err
}

func (*numPy) place() string { return "" }
