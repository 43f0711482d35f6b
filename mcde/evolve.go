package mcde

import (
	"cmp"
	"context"
	"math"
	"runtime"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/bank"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/source"
	"github.com/sisometer/sisometer/siso"
)

// blockBits is about the size of a block, the unit of work. Its LLRs fit in
// cache, and their positions in 16 bits.
const blockBits = 1 << 15

// blocks cuts a side into blocks of whole nodes.
type blocks struct{ bits, size int }

func newBlocks(nodes, length int) blocks {
	return blocks{nodes * length, source.Batch(length, blockBits) * length}
}

func (b blocks) count() int { return (b.bits + b.size - 1) / b.size }

// of returns block i of a side's values.
func of[T float32 | uint16 | uint32](b blocks, values []T, i int) []T {
	return values[i*b.size : min((i+1)*b.size, b.bits)]
}

// worker is one worker's decoders and buffers.
type worker struct {
	*bank.Bank
	input, spare, other []float32
	signs               gf2.Vec
	index               []uint32 // the extrinsic protocol's shuffle
}

func newWorker(ctx context.Context, c *code.Code, decoders []siso.Spec) (*worker, error) {
	b, err := bank.New(ctx, c, decoders)
	size := newBlocks(1, c.N()).size
	floats := func() []float32 { return make([]float32, size) }
	return &worker{Bank: b, input: floats(), spare: floats(), other: floats(), signs: gf2.NewVec(size)}, err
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
	publish(w *worker, h, block int, p gmi.Params)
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

	cached map[int]population // by the number of nodes
	run    int
}

func (e *evolver) population(run, nodes int, seed uint64) population {
	if e.cached == nil || e.run != run {
		e.cached, e.run = map[int]population{}, run
		runtime.GC() // so that two runs' graphs never add up
	}
	if e.cached[nodes] == nil {
		b := newBlocks(nodes, e.code.N())
		if seed = source.Derive(seed, source.Graph); e.Protocol == Graph {
			e.cached[nodes] = newGraph(b, e.Degree, seed, e.Workers)
		} else {
			e.cached[nodes] = newShuffled(b, e.Degree, seed)
		}
	}
	return e.cached[nodes]
}

func (e *evolver) evolve(ctx context.Context, run, decoder, nodes int, ebn0 float64, report func(half int)) (Evolution, error) {
	seed := source.Derive(e.Seed, source.Run+source.Purpose(run))
	pop, b := e.population(run, nodes, seed), newBlocks(nodes, e.code.N())
	each := func(body func(*worker, int) error) error {
		return runner.Each(e.Workers, b.count(), func(index, block int) error {
			w, err := e.pool.Get(index)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			return body(w, block)
		})
	}

	// Every Eb/N0 scales the same noise, which keeps the bisection consistent.
	llr, _ := pop.current(0)
	mean := channel.AWGN{EbN0: ebn0, Rate: Rate(e.code, e.Degree)}.MeanLLR()
	err := each(func(w *worker, block int) error {
		clear(w.signs)
		source.Noise(of(b, llr, block), w.signs, seed, 0, mean, uint64(block*b.size))
		return nil
	})
	if err == nil {
		err = pop.reset(each)
	}

	result, half := Evolution{EbN0: ebn0, Outcome: Exhausted}, halfIteration{pop, b, each, decoder, e.Settings, make([]gmi.Sums, b.count())}
	for h := 0; h < e.Iterations && err == nil && result.Outcome == Exhausted; h++ {
		report(h)
		var step Step
		step, err = half.run(h, start(result.Trajectory))
		if result.Trajectory = append(result.Trajectory, step); step.Wrong == 0 {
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

// stalled reports whether the last window left 1 − GMI within 0.01% of the one
// before it, or above. The slowest runs that converge within 200
// half-iterations gain a hundred times that.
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
