package turbo

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/source"
)

// Scaling is the post-processing of a component decoder's extrinsic LLRs in each
// half-iteration: the scale δ of the finite ones, and the size γ that the
// infinite ones get.
type Scaling struct {
	name     string
	schedule []gmi.Params
	pyndiah  bool
	withBeta bool
	fitted   bool
}

// String returns the scaling's name, as it appears in a [Row].
func (s Scaling) String() string { return s.name }

// Constant scales by delta throughout. An infinite LLR gets delta times the mean
// size of the frame's finite extrinsic LLRs.
func Constant(delta float64) Scaling {
	return Schedule(fmt.Sprint(delta), []gmi.Params{{Delta: delta, Gamma: math.NaN()}})
}

// Schedule uses one step for each half-iteration, and the last from then on. A γ
// that is NaN is chosen as by [Constant]. A schedule needs a name and a step.
func Schedule(name string, steps []gmi.Params) Scaling {
	if len(steps) == 0 {
		return Scaling{}
	}
	return Scaling{name: name, schedule: slices.Clone(steps)}
}

// Pyndiah returns his schedule. In units of the received value y, the extrinsic
// values of a frame are divided by their mean size and then multiplied by α =
// 0.2, 0.3, 0.5, 0.7, 0.9, 1, …; an infinite one counts as β = 0.2, 0.4, 0.6,
// 0.8, 1, …. withBeta says whether the β entries take part in the mean and the
// division, which the literature leaves open.
func Pyndiah(withBeta bool) Scaling {
	s := Scaling{name: "pyndiah-finite", pyndiah: true, withBeta: withBeta}
	if withBeta {
		s.name = "pyndiah-all"
	}
	return s
}

// Fitted fits a schedule at each Eb/N0, on a pilot of two million bits with noise
// of its own. Each step maximises the 1-GMI of the frames that are still active.
func Fitted() Scaling { return Scaling{name: "fit", fitted: true} }

var (
	pyndiahAlpha = []float64{0.2, 0.3, 0.5, 0.7, 0.9, 1}
	pyndiahBeta  = []float64{0.2, 0.4, 0.6, 0.8, 1}
)

func step[T float64 | gmi.Params](schedule []T, h int) T { return schedule[min(h, len(schedule)-1)] }

// at returns the post-processing of one frame's output in half-iteration h.
func (s Scaling) at(h int, ext []float32, ch channel.AWGN) gmi.Params {
	if !s.pyndiah && !math.IsNaN(step(s.schedule, h).Gamma) {
		return step(s.schedule, h)
	}
	sum, infinite := kernel.Magnitude(ext)
	unit := ch.MeanLLR() // the LLR of y = 1
	mean := unit
	if sum > 0 {
		mean = sum / float64(len(ext)-infinite)
	}
	if !s.pyndiah {
		delta := step(s.schedule, h).Delta
		return gmi.Params{Delta: delta, Gamma: delta * mean}
	}
	alpha, saturation := step(pyndiahAlpha, h), step(pyndiahBeta, h)*unit
	if !s.withBeta {
		return gmi.Params{Delta: alpha * unit / mean, Gamma: alpha * saturation}
	}
	if all := sum + saturation*float64(infinite); all > 0 {
		mean = all / float64(len(ext))
	}
	return gmi.Params{Delta: alpha * unit / mean, Gamma: alpha * unit / mean * saturation}
}

// The size of a pilot, and the fewest frames on which a step is fitted.
const (
	pilotBits   = 1 << 21
	pilotFrames = 8
)

// prepare returns the scaling for one point, which for Fitted is a schedule.
func (s Scaling) prepare(ctx context.Context, session *runner.Session, pool *runner.Pool[*engine], key string, decoder int, ch channel.AWGN) (Scaling, error) {
	if !s.fitted {
		return s, nil
	}
	lists, err := session.Memo(key+" pilot", runner.Everyone, func() ([][]float64, error) {
		g, err := pool.Get(0)
		if err != nil {
			return nil, err
		}
		return g.fit(ctx, job{decoder: decoder, channel: ch, seed: source.Derive(session.Seed, source.Pilot), sums: make([]float64, sumsSize)})
	})
	var steps []gmi.Params
	for _, l := range lists {
		steps = append(steps, gmi.Params{Delta: l[0], Gamma: l[1]})
	}
	return Schedule(s.name, steps), err
}

// round keeps three decimals, or three digits of a small number, so that rounding in
// the pilot seldom changes a schedule.
func round(x float64) float64 {
	scale := math.Pow(10, min(max(3, 2-math.Floor(math.Log10(math.Abs(x)))), 40))
	return math.Round(x*scale) / scale
}

// fit decodes a pilot, and returns δ and γ for each half-iteration. A parameter
// keeps its last value where the pilot cannot bound it.
func (g *engine) fit(ctx context.Context, j job) (steps [][]float64, err error) {
	frames := max(pilotBits/g.code.N(), pilotFrames)
	b, last := newBatch(g.code, frames), gmi.Params{Delta: 1, Gamma: math.NaN()}
	g.start(b, j, 0, frames)
	for h := 0; len(b.active) >= pilotFrames; h++ {
		if err := g.decode(ctx, b, j); err != nil {
			return nil, err
		}
		llr, sent := g.population(b, h)
		found := gmi.Fit(gmi.Params{Delta: last.Delta, Gamma: 1}, func(p gmi.Params) (sums gmi.Sums) {
			sums.Add(llr, b.ext[:len(llr)], sent, p)
			return sums
		})
		if !found.DeltaCapped && !math.IsNaN(found.Delta) {
			last.Delta = round(found.Delta)
		}
		if !found.GammaCapped && !math.IsNaN(found.Gamma) {
			last.Gamma = round(found.Gamma)
		}
		steps, j.scaling = append(steps, []float64{last.Delta, last.Gamma}), Schedule("fit", []gmi.Params{last})
		g.advance(b, j, h)
	}
	return steps, nil
}
