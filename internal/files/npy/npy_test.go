package npy_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/sisometer/sisometer/internal/files/ndarray"
	"github.com/sisometer/sisometer/internal/files/npy"
	. "github.com/sisometer/sisometer/internal/testing/testkit"
)

func TestAPipeMustEndWithItsArray(t *testing.T) {
	file := Must(binary.Append(npy.Header(1, 2), binary.LittleEndian, []float64{1.5, -2}))
	read := func(data []byte) ([]float64, error) {
		return Must(npy.Read(&ndarray.Source{Reader: bufio.NewReader(bytes.NewReader(data))}))[0].All(2)
	}
	Same(t, "the values", Must(read(file)), []float64{1.5, -2})
	for _, data := range [][]byte{file[:len(file)-1], slices.Concat(file, file)} {
		if values, err := read(data); err == nil {
			t.Errorf("%d bytes gave %v", len(data), values)
		}
	}
}
