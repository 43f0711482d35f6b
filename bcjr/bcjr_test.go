package bcjr_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sisometer/sisometer/bcjr"
	"github.com/sisometer/sisometer/internal/testing/reference"
	. "github.com/sisometer/sisometer/internal/testing/testkit"
	"github.com/sisometer/sisometer/trellis"
)

func TestEqualsBruteForce(t *testing.T) {
	EachISA(t, func(t *testing.T) {
		r := Rand(1)
		for range 150 {
			c := RandomCode(r, 24, 9)
			n, words := c.N(), reference.Codewords(c)
			llr := slices.Concat(Frames(r, c, 3, 1, 1), Frames(r, c, 1, 2, 15), Frames(r, c, 1, 2, 2000))
			for j, bit := range RandomWord(r, c) {
				llr[j] = []float64{llr[j], llr[j], 0, math.Inf(-int(bit))}[r.IntN(4)]
			}
			d, logQ := Must(bcjr.New(c)), make([]float64, len(llr)/n)
			double, single := Both(t, d, llr)
			Check(t, d.LogCodebook(logQ, llr))
			for f := range logQ {
				want, wantLogQ := reference.BruteForce(words, llr[f*n:][:n])
				what := fmt.Sprint(c.Name(), " frame ", f)
				Close(t, what, double[f*n:][:n], want, 1e-9)
				Close(t, what+", single", single[f*n:][:n], want, 1e-3)
				Close(t, what+", codebook", logQ[f:f+1], []float64{wantLogQ}, 1e-9)
			}
		}
	})
}

func TestEqualsPlainOnLargerCodes(t *testing.T) {
	for _, name := range []string{"rm:64,57", "ebch:32,21", "rm:128,8", "hamming:255,247", "spc:1024", "rm:1024,1"} {
		c := Code(name)
		llr := slices.Concat(Frames(Rand(2), c, 18, 2, 1), Frames(Rand(3), c, 2, 2, 300))
		var want []float64
		for frame := range slices.Chunk(llr, c.N()) {
			want = append(want, reference.BCJR(Must(trellis.New(c)), frame)...)
		}
		EachISA(t, func(t *testing.T) {
			double, single := Both(t, Must(bcjr.New(c)), llr)
			Close(t, name, double, want, 1e-9)
			Close(t, name+", single", single, want, 1e-3)
		})
	}
}

func TestRefusesALargeTrellis(t *testing.T) {
	_, err := bcjr.New(Code("drm:128,64"))
	if err == nil || !strings.Contains(err.Error(), "states") || !strings.Contains(err.Error(), "so-scl") {
		t.Errorf("got %v, want the size and a remedy", err)
	}
}

func TestNoAllocationInSteadyState(t *testing.T) {
	c := Code("rm:32,26")
	d, llr := Must(bcjr.New(c)), Frames(Rand(4), c, 50, 2, 30)
	ext := make([]float64, len(llr))
	if n := testing.AllocsPerRun(3, func() { Check(t, d.Decode(ext, llr)) }); n != 0 {
		t.Errorf("Decode allocates %v times a call", n)
	}
}
