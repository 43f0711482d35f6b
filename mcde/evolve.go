package mcde

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/decode/set"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/measure/density"
	"github.com/sisometer/sisometer/internal/run/frames"
	"github.com/sisometer/sisometer/internal/run/message"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/siso"
)

// blockBits is about the size of a block, the unit of work. Its LLRs fit in
// cache, and their positions in 16 bits.
const blockBits = 1 << 15

// blocks cuts a side into blocks of whole nodes.
type blocks struct{ bits, size int }

func newBlocks(nodes, length int) blocks {
	return blocks{nodes * length, frames.Batch(length, blockBits) * length}
}

func (b blocks) count() int { return (b.bits + b.size - 1) / b.size }

// length returns the number of bits in block i.
func (b blocks) length(i int) int { return min(b.size, b.bits-i*b.size) }

// bitsOf returns block i of a side's sent bits, or nil for the zero word.
func (b blocks) bitsOf(sent gf2.Vec, i int) gf2.Vec {
	if sent == nil {
		return nil
	}
	return sent[i*b.size/64:][:gf2.Words(b.length(i))]
}

// of returns block i of a side's values.
func of[T float32 | uint16 | uint32](b blocks, values []T, i int) []T {
	return values[i*b.size : min((i+1)*b.size, b.bits)]
}

// worker is one worker's decoders and buffers.
type worker struct {
	*set.Set
	input, spare, other []float32
	signs, otherSigns   gf2.Vec
	index               []uint32 // the extrinsic protocol's shuffle
}

func newWorker(ctx context.Context, c *code.Code, decoders []siso.Spec) (*worker, error) {
	b, err := set.New(ctx, c, decoders)
	size := newBlocks(1, c.N()).size
	floats := func() []float32 { return make([]float32, size) }
	return &worker{Set: b, input: floats(), spare: floats(), other: floats(), signs: gf2.NewVec(size), otherSigns: gf2.NewVec(size)}, err
}

// A population holds the LLRs of a protocol. Its methods that take a block work
// on that block alone, so blocks can run side by side.
type population interface {
	// current returns the channel LLRs of the side that half-iteration h
	// decodes, and the place for its extrinsic LLRs.
	current(h int) (channel, ext []float32)
	// reset starts again, given the channel LLRs in current(0).
	reset(each eachBlock) error
	// input returns the input of a block's nodes.
	input(w *worker, h, block int) []float32
	// decode sets the block's extrinsic LLRs from that input.
	decode(w *worker, decoder, h, block int, input []float32) error
	// publish makes them messages.
	publish(w *worker, h, block int, step message.Step)
}

type eachBlock func(body func(w *worker, block int) error) error

// evolver runs evolutions. It keeps the last population, since the next probe
// most often needs the same graph.
type evolver struct {
	*runner.Session
	Settings
	code     *code.Code
	decoders []siso.Spec
	pool     *runner.Pool[*worker]
	grid     grid
	ties     bool // words are often exactly as likely

	cached  map[int]*codeword // by the number of nodes
	run     int
	planted bool
}

// codeword is a population, and the bits that are sent to each of its sides. They are
// nil for the zero word.
type codeword struct {
	population
	sent gf2.Vec
}

// plants reports whether a decoder needs a planted codeword.
func (e *evolver) plants(decoder int) bool {
	decoders := e.pool.First()
	return e.Quantizer.Floor || !decoders.Symmetric(decoder) || e.ties && !decoders.Exact(decoder)
}

// each returns the function that works through blocks on all workers.
func (e *evolver) each(ctx context.Context, b blocks) eachBlock {
	return func(body func(*worker, int) error) error {
		return runner.Each(e.Workers, b.count(), func(index, block int) error {
			w, err := e.pool.Get(index)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			return body(w, block)
		})
	}
}

// codeword builds a run's population, or returns the one that it built last.
func (e *evolver) codeword(ctx context.Context, run int, b blocks, planted bool, seed uint64) (_ *codeword, err error) {
	if e.cached == nil || e.run != run || e.planted != planted {
		e.cached, e.run, e.planted = map[int]*codeword{}, run, planted
		runtime.GC() // so that the memory of two graphs never adds up
	}
	if e.cached[b.bits] != nil {
		return e.cached[b.bits], nil
	}
	c := new(codeword)
	if planted {
		if c.sent, err = plant(e.code, b, seed, e.each(ctx, b)); err != nil {
			return nil, err
		}
	}
	if seed = frames.Derive(seed, frames.Graph); e.Protocol == Graph {
		c.population, err = newGraph(ctx, b, e.Degree, c.sent, seed, e.each(ctx, b))
	} else {
		c.population, err = newShuffled(ctx, b, e.Degree, c.sent, seed)
	}
	if err == nil {
		e.cached[b.bits] = c
	}
	return c, err
}

func (e *evolver) evolve(ctx context.Context, run, decoder, nodes int, point float64, report func(half int)) (Evolution, error) {
	seed, b := frames.Derive(e.Seed, frames.FirstRun+frames.Purpose(run)), newBlocks(nodes, e.code.N())
	word, err := e.codeword(ctx, run, b, e.plants(decoder), seed)
	if err != nil {
		return Evolution{}, err
	}
	// The link's Point stays 0, so every point scales the same noise. Success is then
	// all but monotone in the point, as the bisection assumes.
	link, each := frames.Link{Channel: channel.Or(e.Channel).At(point, Rate(e.code, e.Degree)), Seed: seed, Quantizer: e.Quantizer}, e.each(ctx, b)
	llr, _ := word.current(0)
	err = each(func(w *worker, block int) error {
		clear(w.signs)
		copy(w.signs, b.bitsOf(word.sent, block))
		link.Send(of(b, llr, block), w.signs, uint64(block*b.size))
		return nil
	})
	if err == nil {
		err = word.reset(each)
	}
	result, half := Evolution{EbN0: point, Outcome: Exhausted}, halfIteration{
		codeword: *word, blocks: b, each: each, decoder: decoder, Settings: e.Settings, sums: make([]gmi.Sums, b.count()),
		certain: e.pool.First().Exact(decoder) && density.Of(link.Channel).HasInfinite(),
	}
	if !e.refits() {
		half.unit = density.Unit(link.Channel)
	}
	for h := 0; h < e.Iterations && err == nil && result.Outcome == Exhausted; h++ {
		report(h)
		var step Step
		step, err = half.run(h, start(result.Trajectory))
		if result.Trajectory = append(result.Trajectory, step); step.Wrong == 0 || float64(step.Wrong) < e.TargetBER*float64(b.bits) {
			result.Outcome = Converged
		} else if stalled(result.Trajectory) {
			result.Outcome = Stalled
		}
	}
	return result, err
}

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

// stalled reports whether progress has stopped. It adds up the missing information,
// one minus the GMI, over each of the last two windows. If the later sum is not at least
// 0.01% below the earlier, the run has stalled. The slowest runs that converge within
// 200 half-iterations gain a hundred times that.
func stalled(trajectory []Step) bool {
	if len(trajectory) < 2*window {
		return false
	}
	var loss [2]float64
	for i, step := range trajectory[len(trajectory)-2*window:] {
		loss[i/window] += 1 - step.GMI
	}
	return loss[1] >= loss[0]*(1-1e-4)
}
