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
	// certain keeps infinite messages infinite, and unit is the LLR of a received value y = 1.
	certain bool
	unit    float64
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
		input := s.input(w, h, block)
		s.Quantizer.Apply(input)
		return s.decode(w, s.decoder, h, block, input)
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
	step := Step{GMI: fit.GMI, Params: fit.Params, Capped: s.refits() && (fit.DeltaCapped || fit.GammaCapped), Wrong: fit.Wrong}
	fitted := usable(fit.Params)
	// The fit has counted the wrong messages already, unless something else decides their signs.
	var wrong atomic.Int64
	recount := s.judgesTotals() || fitted.Delta < 0 || fitted.Gamma < 0 || !s.refits() || !s.Quantizer.IsNone()
	if err == nil {
		err = s.each(func(w *worker, block int) error {
			p := message.Step{Params: fitted, Quantizer: s.Quantizer, Certain: s.certain}
			if !s.refits() { // a block stands for a frame, and the first for all in the trajectory
				if p.Params = message.Choose(s.Scaling, h, of(s.blocks, ext, block), s.unit); block == 0 {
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
	// A sum of words is 0 if it is within rounding of that.
	input, zero := noChannel[:s.length(block)], float32(s.Quantizer.Step/4)
	if s.judgesTotals() {
		input = s.input(w, h, block)
	}
	step.Apply(w.spare, of(s.blocks, ext, block))
	wrong := w.signs[:gf2.Words(len(input))]
	kernel.Signs(wrong, input, w.spare, max(zero, math.SmallestNonzeroFloat32)) // not positive, which is wrong for a 0
	if sent := s.bitsOf(s.sent, block); sent != nil {
		kernel.Signs(w.otherSigns, input, w.spare, -zero) // negative, which is right for a 1
		for i, ones := range sent {
			wrong[i] = wrong[i]&^ones | ones&^w.otherSigns[i]
		}
	}
	return int64(wrong.Weight())
}
