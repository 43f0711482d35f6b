package message_test

import (
	"math"
	"testing"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/run/message"
	. "github.com/sisometer/sisometer/internal/testing/testkit"
)

var inf = float32(math.Inf(1))

func TestWorkedSteps(t *testing.T) {
	// The finite sizes have the mean 3, and y = 1 has the LLR 10. So the first β is an LLR
	// of 2 and the second of 4, and with them the means are 2.5 and 3.5.
	ext := []float32{2, -4, inf, -inf}
	constant := message.Schedule("c", []gmi.Params{{Delta: 0.5, Gamma: math.NaN()}})
	for name, test := range map[string]struct {
		scaling      message.Scaling
		h            int
		delta, gamma float64
	}{
		"a constant":      {constant, 7, 0.5, 0.5 * 3},
		"past a schedule": {message.Schedule("s", []gmi.Params{{Delta: 1, Gamma: 2}, {Delta: 3, Gamma: 4}}), 5, 3, 4},
		"Pyndiah, first":  {message.Pyndiah(false), 0, 0.2 * 10 / 3, 0.2 * 2},
		"Pyndiah, fourth": {message.Pyndiah(false), 3, 0.7 * 10 / 3, 0.7 * 8},
		"Pyndiah, late":   {message.Pyndiah(false), 9, 10.0 / 3, 10},
		"with β, first":   {message.Pyndiah(true), 0, 0.2 * 10 / 2.5, 0.2 * 10 / 2.5 * 2},
		"with β, second":  {message.Pyndiah(true), 1, 0.3 * 10 / 3.5, 0.3 * 10 / 3.5 * 4},
	} {
		got := message.Choose(test.scaling, test.h, ext, 10)
		Close(t, name, []float64{got.Delta, got.Gamma}, []float64{test.delta, test.gamma}, 1e-12)
	}
	message.Step{Params: gmi.Params{Delta: 0.5, Gamma: 7}}.Apply(ext, ext)
	Same(t, "the messages", ext, []float32{1, -2, 7, -7})
}
