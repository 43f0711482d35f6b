package turbo

import (
	"math"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/run/message"
	"github.com/sisometer/sisometer/internal/run/state"
)

// Scaling is the post-processing of a component decoder's extrinsic LLRs in each
// half-iteration: the scale δ of the finite ones, and the size γ that the
// infinite ones get.
type Scaling message.Scaling

// String returns its name, as it appears in a [Row].
func (s Scaling) String() string { return message.Scaling(s).String() }

// Constant scales by delta throughout. An infinite LLR gets delta times the mean
// size of the frame's finite extrinsic LLRs.
func Constant(delta float64) Scaling {
	return Schedule(state.Spell(delta), []gmi.Params{{Delta: delta, Gamma: math.NaN()}})
}

// Schedule uses one step for each half-iteration, and the last from then on. A γ
// that is NaN is chosen as by [Constant]. A schedule needs a name and a step.
func Schedule(name string, steps []gmi.Params) Scaling { return Scaling(message.Schedule(name, steps)) }

// Pyndiah returns the schedule of Pyndiah's turbo product decoder, which works in
// units of the received value y. After each half-iteration:
//
//  1. An infinite extrinsic value, of a bit with no competitor, becomes ±β.
//  2. The frame's extrinsic values are divided by their mean size.
//  3. They are multiplied by α.
//
// α runs 0.2, 0.3, 0.5, 0.7, 0.9, 1, and β runs 0.2, 0.4, 0.6, 0.8, 1; both then stay
// at 1. The literature leaves open whether the ±β entries take part in step 2. With
// withBeta they count in the mean and are divided by it. Without, they skip that step.
func Pyndiah(withBeta bool) Scaling { return Scaling(message.Pyndiah(withBeta)) }

// Fitted fits a schedule at each point, on a pilot of two million bits with noise
// of its own. Each step maximises the 1-GMI of the frames that are still active.
// In a [Stream] the pilot is one stretch, and no δ exceeds both 1 and the first step's.
func Fitted() Scaling { return Scaling(message.Fitted()) }
