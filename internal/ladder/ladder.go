// Package ladder decodes each frame in the cheapest arithmetic that is accurate
// for it.
//
// A frame starts in float32 or float64 probabilities. If a weight behind one of
// its outputs falls under the arithmetic's floor, that output is redone one rung
// up, and the top rung, the log domain, has no floor. The rung of an output
// depends on its frame alone, never on the rest of the batch.
package ladder

import (
	"fmt"
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/kernel"
)

// Float is a type of LLR.
type Float interface{ float32 | float64 }

// Rung is a decoder compiled for one arithmetic.
type Rung struct {
	Machine *kernel.Machine
	Port    *Port
	Search  kernel.Program
	Outputs []Output

	staging []uint64 // a batch in and a batch out, for frames that need moving
}

// Output is one of the results of a search.
type Output struct {
	Program kernel.Program
	// Least are the rows that must stay above the floor.
	Least []uint32
	// Collect, if set, takes a lane's result from the machine. Otherwise the
	// program stores LLRs.
	Collect func(lane, frame int)
}

func (r *Rung) width() int { return int(r.Port.blocks * r.Machine.Lanes()) }

// Ladder holds a decoder's rungs, which it compiles when a frame first needs them.
type Ladder struct {
	code    *code.Code
	isa     kernel.ISA
	compile func(*kernel.Builder) *Rung
	rungs   [kernel.Log + 1]*Rung

	wanted  []uint8 // for each frame, a bit for each output that it still lacks
	pending []int32 // the frames that lack any
	extremes
}

// New returns the ladder of a decoder with at most 8 outputs.
func New(c *code.Code, isa kernel.ISA, compile func(*kernel.Builder) *Rung) *Ladder {
	return &Ladder{code: c, isa: isa, compile: compile}
}

// maxSingleChecks is the most parity checks for which float32 is tried. The
// codebook probability is of the order of 2^-(N−K).
const maxSingleChecks = 64

// Decode decodes whole frames and writes output k to outputs[k]. It skips an
// output that is nil. The entry of an output that is collected is only a mark.
func Decode[F Float](l *Ladder, outputs [][]F, llr []F) error {
	n := l.code.N()
	if len(llr)%n != 0 {
		return fmt.Errorf("%d LLRs are not whole frames of %s; give a multiple of %d", len(llr), l.code.Name(), n)
	}
	var all uint8
	for k, out := range outputs {
		if out != nil && len(out) != len(llr) {
			return fmt.Errorf("the output has room for %d LLRs and the input has %d; make them equal", len(out), len(llr))
		}
		if out != nil {
			all |= 1 << k
		}
	}
	frames := len(llr) / n
	l.wanted, l.pending = slices.Grow(l.wanted[:0], frames)[:frames], slices.Grow(l.pending[:0], frames)[:frames]
	for f := range frames {
		l.wanted[f], l.pending[f] = all, int32(f)
	}
	first := kernel.Double
	if unsafe.Sizeof(F(0)) == 4 && l.isa != kernel.Portable && n-l.code.K() <= maxSingleChecks {
		first = kernel.Single
	}
	for a := first; len(l.pending) > 0; a++ {
		if l.rungs[a] == nil {
			l.rungs[a] = l.compile(kernel.NewBuilder(kernel.Format{ISA: l.isa, Arithmetic: a}))
		}
		var err error
		if a == kernel.Single {
			err = climb[float32](l, l.rungs[a], outputs, llr)
		} else {
			err = climb[float64](l, l.rungs[a], outputs, llr)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// climb runs the pending frames on one rung, whose lanes have type R, and keeps
// pending those that need the next.
func climb[R, F Float](l *Ladder, r *Rung, outputs [][]F, llr []F) error {
	n, width, padded := l.code.N(), r.width(), int(r.Port.padded)
	if r.staging == nil {
		r.staging = make([]uint64, 2*width*padded)
	}
	staging := unsafe.Slice((*R)(unsafe.Pointer(&r.staging[0])), 2*width*padded)
	in, out := staging[:width*padded], staging[width*padded:]
	top := r.Machine.Arithmetic == kernel.Log
	inPlace := !top && unsafe.Sizeof(R(0)) == unsafe.Sizeof(F(0)) && padded == n && len(l.pending)*n == len(llr)

	left := 0
	for start := 0; start < len(l.pending); start += width {
		batch := l.pending[start:min(start+width, len(l.pending))]
		used := ^uint64(0) >> (64 - len(batch))
		direct := inPlace && len(batch) == width && allWant(l.wanted[start:start+width], outputs)
		io := unsafe.Pointer(&llr[int(batch[0])*n])
		if !direct {
			io = unsafe.Pointer(&in[0])
			for lane, f := range batch {
				frame := in[lane*padded:][:n]
				convert(frame, llr[int(f)*n:])
				if top {
					if err := tame(&l.extremes, l.code, frame, lane, int(f)); err != nil {
						return err
					}
				}
			}
		}
		r.Machine.Run(r.Port.load, io)
		usable := used &^ r.Machine.Below(r.Port.least, width)
		if usable != 0 {
			r.Machine.Run(r.Search, nil)
		}
		for k, o := range r.Outputs {
			if usable == 0 || outputs[k] == nil {
				continue
			}
			io = unsafe.Pointer(&out[0])
			if direct {
				io = unsafe.Pointer(&outputs[k][start*n])
			}
			r.Machine.Run(o.Program, io)
			good := usable
			for _, least := range o.Least {
				good &^= r.Machine.Below(least, width)
			}
			if direct && o.Collect == nil && good == used { // the common case
				for f := start; f < start+width; f++ {
					l.wanted[f] &^= 1 << k
				}
				continue
			}
			for ; good != 0; good &= good - 1 {
				lane := bits.TrailingZeros64(good)
				f := int(batch[lane])
				switch {
				case l.wanted[f]&(1<<k) == 0:
				case o.Collect != nil:
					o.Collect(lane, f)
				case !direct:
					frame := out[lane*padded:][:n]
					if top {
						restore(&l.extremes, frame, lane)
					}
					convert(outputs[k][f*n:][:n], frame)
				}
				l.wanted[f] &^= 1 << k
			}
		}
		for _, f := range batch {
			if l.wanted[f] != 0 {
				l.pending[left] = f
				left++
			}
		}
	}
	l.pending = l.pending[:left]
	return nil
}

// allWant reports whether every frame lacks every output, so that a rung may
// write straight over all of them.
func allWant[F Float](wanted []uint8, outputs [][]F) bool {
	common := ^uint8(0)
	for _, w := range wanted {
		common &= w
	}
	for k, out := range outputs {
		if out != nil && common&(1<<k) == 0 {
			return false
		}
	}
	return true
}

func convert[To, From Float](dst []To, src []From) {
	for i, x := range src[:len(dst)] {
		dst[i] = To(x)
	}
}
