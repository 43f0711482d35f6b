package mcde

import (
	"math"
	"sync/atomic"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/run/message"
)

// noChannel is the zero LLRs of a block of any size.
var noChannel [maxBlock]float32

// nodes is M check nodes of one kind. Its methods that take a block work on that block alone, so blocks
// can run side by side.
type nodes interface {
	// current returns the channel LLRs of the nodes that step h decodes, and the place for their extrinsic LLRs.
	current(h int) (channel, ext []float32)
	// input returns the input of a block's nodes.
	input(w *worker, h, block int) []float32
	// decode sets the block's extrinsic LLRs from that input.
	decode(w *worker, decoder, h, block int, input []float32) error
	// publish makes them messages.
	publish(w *worker, h, block int, step message.Step)
}

// halfIteration decodes the nodes of one kind, fits their post-processing and publishes their messages.
type halfIteration struct {
	Settings
	each    func(count int) eachBlock
	decoder int
	// certain keeps infinite messages infinite, and unit is the LLR of a received value y = 1.
	certain bool
	unit    float64

	nodes
	blocks
	sent      gf2.Vec // nil for the zero word
	eachBlock eachBlock
	sums      []gmi.Sums // of each block, added in order whatever the workers
}

// over returns the half-iteration of some nodes.
func (s halfIteration) over(n nodes, b blocks, sent gf2.Vec) halfIteration {
	s.nodes, s.blocks, s.sent, s.eachBlock, s.sums = n, b, sent, s.each(b.count()), make([]gmi.Sums, b.count())
	return s
}

func (s halfIteration) run(h int, from gmi.Params) (Step, error) {
	llr, ext := s.current(h)
	measure := func(block int, p gmi.Params) {
		base := of(s.blocks, llr, block)
		if s.Protocol == Paper {
			base = noChannel[:]
		}
		s.sums[block] = gmi.Sums{}
		s.sums[block].Add(base, of(s.blocks, ext, block), s.bitsOf(s.sent, block), p)
	}
	// The first pass of the fit is made while each block is still in cache.
	err := s.eachBlock(func(w *worker, block int) error {
		defer measure(block, from)
		input := s.input(w, h, block)
		s.Quantizer.Apply(input)
		return s.decode(w, s.decoder, h, block, input)
	})
	if err != nil {
		return Step{}, err
	}
	fit := gmi.Fit(from, func(p gmi.Params) (total gmi.Sums) {
		if p != from && err == nil {
			from, err = p, s.eachBlock(func(_ *worker, block int) error { measure(block, p); return nil })
		}
		for _, sums := range s.sums {
			total.Merge(sums)
		}
		return total
	})
	step := Step{GMI: fit.GMI, Params: fit.Params, Capped: s.refits() && (fit.DeltaCapped || fit.GammaCapped), Wrong: fit.Wrong}
	fitted := usable(fit.Params)
	// The fit has counted the wrong messages already, unless something else decides their signs. A
	// protograph counts its wrong variables itself.
	var wrong atomic.Int64
	recount := s.Ensemble == nil && (s.judgesTotals() || fitted.Delta < 0 || fitted.Gamma < 0 || !s.refits() || !s.Quantizer.IsNone())
	if err == nil {
		err = s.eachBlock(func(w *worker, block int) error {
			p := message.Step{Params: fitted, Quantizer: s.Quantizer, Certain: s.certain}
			if !s.refits() { // a block stands for a frame, and the first for all in the trajectory
				if p.Params = message.Choose(s.scaling(), h, of(s.blocks, ext, block), s.unit); block == 0 {
					step.Params = p.Params
				}
			}
			if recount {
				wrong.Add(s.countWrong(w, h, block, p))
			}
			s.publish(w, h, block, p)
			return nil
		})
	}
	if recount {
		step.Wrong = int(wrong.Load())
	}
	return step, err
}

// judgesTotals reports whether success depends on each bit's total LLR, not on its message alone.
func (s Settings) judgesTotals() bool { return s.Degree > 2 || s.TargetBER > 0 }

// countWrong counts the new messages, or the total LLRs, that are 0 or have the sign of the bit that
// was not sent.
func (s halfIteration) countWrong(w *worker, h, block int, step message.Step) int64 {
	_, ext := s.current(h)
	input := noChannel[:s.length(block)]
	if s.judgesTotals() {
		input = s.input(w, h, block)
	}
	step.Apply(w.spare, of(s.blocks, ext, block))
	return s.wrongSums(w, input, w.spare, s.bitsOf(s.sent, block))
}

// wrongSums counts the a[i] + b[i] that are 0 or have the sign of the bit that was not sent.
func (s Settings) wrongSums(w *worker, a, b []float32, sent gf2.Vec) int64 {
	// A sum of words is 0 if it is within rounding of that.
	wrong, zero := w.signs[:gf2.Words(len(a))], float32(s.Quantizer.Step/4)
	kernel.Signs(wrong, a, b, max(zero, math.SmallestNonzeroFloat32)) // not positive, which is wrong for a 0
	if sent != nil {
		kernel.Signs(w.otherSigns, a, b, -zero) // negative, which is right for a 1
		for i, ones := range sent {
			wrong[i] = wrong[i]&^ones | ones&^w.otherSigns[i]
		}
	}
	return int64(wrong.Weight())
}
