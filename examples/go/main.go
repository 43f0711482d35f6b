// This program brings a decoder of its own to two experiments: the min-sum rule for
// a single parity check, which it holds against BCJR and then runs in the (3,6)
// LDPC ensemble.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/mcde"
	"github.com/sisometer/sisometer/siso"
	"github.com/sisometer/sisometer/validate"
)

// minSum implements siso.Decoder.
type minSum struct{ n int }

func (d minSum) Decode(ext, llr []float64) error {
	for i := range llr {
		first, sign, least := i-i%d.n, 1.0, math.Inf(1)
		for j, x := range llr[first : first+d.n] {
			if first+j != i {
				sign, least = sign*math.Copysign(1, x), min(least, math.Abs(x))
			}
		}
		ext[i] = sign * least
	}
	return nil
}

func main() {
	c, err := code.Parse("spc:6")
	if err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	mine := []siso.Spec{{Name: "min-sum", New: func(c *code.Code) (siso.Decoder, error) { return minSum{c.N()}, nil }}}

	reports, err := validate.Decoders(ctx, c, mine, mc.Plan{EbN0: []float64{2}, Frames: 10000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("KL from exact: %.4f bits; best scale: %.2f\n", reports[0].KL.Value, reports[0].Sent.Delta.Value)

	results, err := mcde.Threshold(ctx, c, mine, mcde.Settings{Nodes: 5000, Degree: 3}, mc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	t := results[0].Threshold
	fmt.Printf("threshold: %.2f dB (%.2f to %.2f)\n", t.Value, t.Lo, t.Hi)
}
