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
var noChannel [1 << 16]float32

// halfIteration decodes one side, fits its post-processing and publishes its messages.
type halfIteration struct {
	codeword
	blocks
	each    eachBlock
	decoder int
	Settings
	sums []gmi.Sums // of each block, added in order whatever the workers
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
	err := s.each(func(w *worker, block int) error {
		defer measure(block, from)
		return s.decode(w, s.decoder, h, block, s.input(w, h, block))
	})
	if err != nil {
		return Step{}, err
	}
	fit := gmi.Fit(from, func(p gmi.Params) (total gmi.Sums) {
		if p != from && err == nil {
			from, err = p, s.each(func(_ *worker, block int) error { measure(block, p); return nil })
		}
		for _, sums := range s.sums {
			total.Merge(sums)
		}
		return total
	})
	p := message.Step{Params: usable(fit.Params)}
	// The fit has counted the wrong messages already, unless it turned their signs.
	var wrong atomic.Int64
	recount := s.Degree > 2 || p.Delta < 0 || p.Gamma < 0
	if err == nil {
		err = s.each(func(w *worker, block int) error {
			if recount {
				wrong.Add(s.countWrong(w, h, block, p))
			}
			s.publish(w, h, block, p)
			return nil
		})
	}
	step := Step{GMI: fit.GMI, Params: fit.Params, Capped: fit.DeltaCapped || fit.GammaCapped, Wrong: fit.Wrong}
	if recount {
		step.Wrong = int(wrong.Load())
	}
	return step, err
}

// countWrong counts the new messages that are 0 or have the sign of the bit that was
// not sent. For a degree above 2 it adds the node's input first.
func (s halfIteration) countWrong(w *worker, h, block int, step message.Step) int64 {
	_, ext := s.current(h)
	input := noChannel[:s.length(block)]
	if s.Degree > 2 {
		input = s.input(w, h, block)
	}
	step.Apply(w.spare, of(s.blocks, ext, block))
	wrong := w.signs[:gf2.Words(len(input))]
	kernel.Signs(wrong, input, w.spare, math.SmallestNonzeroFloat32) // not positive, which is wrong for a 0
	if sent := s.bitsOf(s.sent, block); sent != nil {
		kernel.Signs(w.otherSigns, input, w.spare, 0) // negative, which is right for a 1
		for i, ones := range sent {
			wrong[i] = wrong[i]&^ones | ones&^w.otherSigns[i]
		}
	}
	return int64(wrong.Weight())
}
