package mcde

import (
	"context"
	"math"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/run/frames"
)

// A population holds the LLRs of a regular ensemble under some protocol.
type population interface {
	nodes
	// reset starts again, given the channel LLRs in current(0).
	reset(each eachBlock) error
}

// ring is the long code of a regular ensemble. Its sides are all alike, and take turns.
type ring struct {
	population
	blocks blocks
	sent   gf2.Vec // the bits of each side, or nil for the zero word
	half   halfIteration
}

func (e *evolver) newRing(ctx context.Context, nodes int, planted bool, seed uint64) (_ *ring, err error) {
	r := &ring{blocks: newBlocks(nodes, e.code.N())}
	each := e.each(ctx, r.blocks.count())
	if planted {
		if r.sent, err = plant(e.code, r.blocks, seed, each); err != nil {
			return nil, err
		}
	}
	if seed = frames.Derive(seed, frames.Graph); e.Protocol == Graph {
		r.population, err = newGraph(ctx, r.blocks, e.Degree, r.sent, seed, each)
	} else {
		r.population, err = newShuffled(ctx, r.blocks, e.Degree, r.sent, seed)
	}
	return r, err
}

func (r *ring) receive(link frames.Link, half halfIteration) error {
	b := r.blocks
	r.half = half.over(r.population, b, r.sent)
	llr, _ := r.current(0)
	err := r.half.eachBlock(func(w *worker, block int) error {
		clear(w.signs)
		copy(w.signs, b.bitsOf(r.sent, block))
		link.Send(of(b, llr, block), w.signs, uint64(block*b.size))
		return nil
	})
	if err != nil {
		return err
	}
	return r.reset(r.half.eachBlock)
}

func (r *ring) advance(trajectory []Step) (Step, error) {
	return r.half.run(len(trajectory), start(trajectory))
}

func (r *ring) judged() int { return r.blocks.bits }

func (*ring) errorRates() []float64 { return nil }

func (*ring) stalled(trajectory []Step) bool { return stalled(trajectory) }

// start returns where the next fit begins: at the last one, if that was a peak.
func start(trajectory []Step) gmi.Params {
	if n := len(trajectory); n > 0 && !trajectory[n-1].Capped {
		return usable(trajectory[n-1].Params)
	}
	return gmi.Params{Delta: 1, Gamma: 1}
}

// usable replaces a parameter that no LLR is subject to.
func usable(p gmi.Params) gmi.Params {
	for _, x := range []*float64{&p.Delta, &p.Gamma} {
		if math.IsNaN(*x) {
			*x = 1
		}
	}
	return p
}

// window is the number of half-iterations over which progress is judged. It is
// a multiple of the common degrees, so each side counts equally.
const window = 24

// leastProgress is the share of the missing information that a window must gain. The slowest runs
// that converge within 200 half-iterations gain a hundred times that.
const leastProgress = 1e-4

// stalled reports whether progress has stopped. It adds up the missing information,
// one minus the GMI, over each of the last two windows, and compares the sums.
func stalled(trajectory []Step) bool {
	if len(trajectory) < 2*window {
		return false
	}
	var loss [2]float64
	for i, step := range trajectory[len(trajectory)-2*window:] {
		loss[i/window] += 1 - step.GMI
	}
	return loss[1] >= loss[0]*(1-leastProgress)
}
