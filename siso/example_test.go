package siso_test

import (
	"fmt"
	"math"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/siso"
)

// minSum decodes a single parity check: a bit hears the least reliable of the others.
type minSum struct{ n int }

func (d minSum) Decode(ext, llr []float64) error {
	for i := range llr {
		size, sign := math.Inf(1), 1.0
		for j := i - i%d.n; j < i-i%d.n+d.n; j++ {
			if j != i {
				size, sign = min(size, math.Abs(llr[j])), sign*math.Copysign(1, llr[j])
			}
		}
		ext[i] = sign * size
	}
	return nil
}

// Symmetric lets density evolution send the zero word.
func (minSum) Symmetric() bool { return true }

func Example() {
	spec := siso.Spec{Name: "min-sum", New: func(c *code.Code) (siso.Decoder, error) { return minSum{c.N()}, nil }}
	c, _ := code.Parse("spc:3")
	d, _ := spec.New(c)
	llr, ext := []float64{2, -0.5, 3}, make([]float64, 3)
	_ = d.Decode(ext, llr)
	fmt.Println(ext, siso.APP(llr[1], ext[1]))
	// Output: [-0.5 2 -0.5] 1.5
}
