package precision_test

import (
	"errors"
	"math"
	"testing"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/decode/precision"
	"github.com/sisometer/sisometer/internal/kernel"
	. "github.com/sisometer/sisometer/internal/testing/testkit"
)

// identity compiles a decoder that turns its LLRs into probabilities and back. It notes
// which arithmetics it is compiled for.
func identity(c *code.Code, used *[]kernel.Arithmetic) *precision.Decoder {
	return precision.New(c, kernel.Active(), 1, func(b *kernel.Builder) *precision.Tier {
		*used = append(*used, b.Arithmetic)
		port := precision.NewPort(b, c.N(), c.N(), 1)
		least := port.NewLeast()
		port.Ratios(port.Channel(0, 0), least, 0, uint32(c.N()))
		port.Store()
		program := b.Program()
		return &precision.Tier{Machine: b.Machine(), Port: port, Outputs: []precision.Output{{Program: program, Least: []uint32{least}}}}
	})
}

func TestAFrameClimbsOnlyAsFarAsItMust(t *testing.T) {
	for size, want := range map[float64]kernel.Arithmetic{3: kernel.Double, 200: kernel.Double, 5000: kernel.Log, math.Inf(1): kernel.Log} {
		var used []kernel.Arithmetic
		llr, out := []float64{1, -size, 2}, make([]float64, 3)
		Check(t, precision.Decode(identity(Code("spc:3"), &used), [][]float64{out}, llr))
		Close(t, "the LLRs", out, llr, 1e-9)
		Same(t, "the last arithmetic", used[len(used)-1], want)
	}
}

func TestInterruptStopsDecoding(t *testing.T) {
	d := identity(Code("spc:3"), new([]kernel.Arithmetic))
	if d.Interrupt(); !errors.Is(precision.Decode(d, [][]float64{make([]float64, 300)}, make([]float64, 300)), precision.ErrInterrupted) {
		t.Error("it went on")
	}
}
