package llrfile

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// AppendText appends frames of n values, one on each line, with the fewest digits
// that read back exactly.
func AppendText(dst []byte, values []float64, n int, separator byte) []byte {
	for frame := range slices.Chunk(values, n) {
		for _, x := range frame {
			switch {
			case math.IsInf(x, 1):
				dst = append(dst, "inf"...)
			case math.IsInf(x, -1):
				dst = append(dst, "-inf"...)
			default:
				dst = strconv.AppendFloat(dst, x+0, 'g', -1, 64)
			}
			dst = append(dst, separator)
		}
		dst[len(dst)-1] = '\n'
	}
	return dst
}

// AppendBinary appends values as little-endian float64, as both the body of a
// .npy file and that of a MATLAB matrix take them.
func AppendBinary(dst []byte, values []float64) []byte {
	for _, x := range values {
		dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(x))
	}
	return dst
}

// StartNumPy writes the header of a float64 array with a frame in each row.
// npyio cannot write an array that is not yet in memory.
func StartNumPy(w io.Writer, frames int64, n int) error {
	_, err := fmt.Fprintf(w, "\x93NUMPY\x01\x00\x76\x00%-117s\n", fmt.Sprintf("{'descr': '<f8', 'fortran_order': False, 'shape': (%d, %d), }", frames, n))
	return err
}
