package mcde

import (
	"cmp"
	"context"
	"runtime"
	"slices"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/measure/density"
	"github.com/sisometer/sisometer/internal/run/frames"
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

// A longCode is one code of an ensemble, with the LLRs that are on their way through it. A [ring]
// stores that of a regular ensemble, and a [lifted] that of any protograph. Both hand their nodes
// to [halfIteration].
type longCode interface {
	// receive starts again from a channel. half says how nodes are decoded.
	receive(link frames.Link, half halfIteration) error
	// advance takes the step that follows a trajectory.
	advance(trajectory []Step) (Step, error)
	stalled(trajectory []Step) bool
	// judged returns the number of bits of which a step counts the wrong ones.
	judged() int
	// errorRates returns that of each position of a chain, or nil.
	errorRates() []float64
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

	cached map[int]longCode // by the number of nodes
	built  variant
}

// variant is what decides a long code, besides its size.
type variant struct {
	run     int
	planted bool
	exact   bool // the single parity checks of a protograph take the fast path
}

// plants reports whether a decoder needs a planted codeword.
func (e *evolver) plants(decoder int) bool {
	decoders := e.pool.First()
	return e.Quantizer.Floor || !decoders.symmetric(decoder) || e.ties && !decoders.exact(decoder)
}

// each returns the function that works through blocks on all workers.
func (e *evolver) each(ctx context.Context, count int) eachBlock {
	return func(body func(*worker, int) error) error {
		return runner.Each(e.Workers, count, func(index, block int) error {
			w, err := e.pool.Get(index)
			if err = cmp.Or(ctx.Err(), err); err != nil {
				return err
			}
			return body(w, block)
		})
	}
}

// reclaim frees memory at once, if that of a code with so many edges matters. A collection is
// slow in a caller that holds much else.
func reclaim(edges int) {
	if edges >= 1<<20 {
		runtime.GC()
	}
}

// edges returns the number of edges in the long code, at the full M.
func (e *evolver) edges() int {
	if e.Ensemble != nil {
		return e.Nodes * e.Ensemble.Edges()
	}
	return e.Nodes * e.code.N() * e.Degree
}

// longCode builds a run's code, or returns the one that it built last.
func (e *evolver) longCode(ctx context.Context, v variant, nodes int, seed uint64) (c longCode, err error) {
	if e.cached == nil || e.built != v {
		e.cached, e.built = map[int]longCode{}, v
		reclaim(e.edges()) // so that the memory of two graphs never adds up
	}
	if e.cached[nodes] != nil {
		return e.cached[nodes], nil
	} else if e.Ensemble == nil {
		c, err = e.newRing(ctx, nodes, v.planted, seed)
	} else {
		c, err = e.newLifted(ctx, nodes, v, seed)
	}
	if err == nil {
		e.cached[nodes] = c
	}
	return c, err
}

func (e *evolver) evolve(ctx context.Context, run, decoder, nodes int, point float64, report func(half int)) (Evolution, error) {
	seed, exact := frames.Derive(e.Seed, frames.FirstRun+frames.Purpose(run)), e.pool.First().exact(decoder)
	long, err := e.longCode(ctx, variant{run, e.plants(decoder), exact && e.Ensemble != nil}, nodes, seed)
	if err != nil {
		return Evolution{}, err
	}
	// The link's Point stays 0, so every point scales the same noise. Success is then
	// all but monotone in the point, as the bisection assumes.
	link := frames.Link{Channel: channel.Or(e.Channel).At(point, e.DesignRate(e.code)), Seed: seed, Quantizer: e.Quantizer}
	half := halfIteration{
		each: func(count int) eachBlock { return e.each(ctx, count) }, decoder: decoder, Settings: e.Settings,
		certain: exact && density.Of(link.Channel).HasInfinite(),
	}
	if !e.refits() {
		half.unit = density.Unit(link.Channel)
	}
	result, err := Evolution{EbN0: point, Outcome: Exhausted}, long.receive(link, half)
	for h := 0; h < e.Iterations && err == nil && result.Outcome == Exhausted; h++ {
		report(h)
		var step Step
		step, err = long.advance(result.Trajectory)
		if result.Trajectory = append(result.Trajectory, step); step.Wrong == 0 || float64(step.Wrong) < e.TargetBER*float64(long.judged()) {
			result.Outcome = Converged
		} else if long.stalled(result.Trajectory) {
			result.Outcome = Stalled
		}
		result.Wave = sampled(result.Wave, Front{h + 1, long.errorRates()})
	}
	if last := len(result.Trajectory) - 1; err == nil && e.forgivesTrapped() && result.Trajectory[last].Wrong <= min(maxTrapped, long.judged()/1000) {
		result.Outcome = Converged
	}
	return result, err
}

// maxTrapped is the most wrong bits with which a run may end, and still succeed. A random
// code of any length has a few short cycles, in which some bits can stay trapped on a channel far
// better than the threshold.
const maxTrapped = 32

// forgivesTrapped reports whether that applies. It does not to the settings of release 0.1.0, whose
// saved outcomes must stay what a fresh run gives.
func (s Settings) forgivesTrapped() bool {
	return s.TargetBER == 0 && (s.Ensemble != nil || s.Channel != nil || !s.Quantizer.IsNone() || !s.refits())
}

// maxFronts is the most fronts that a wave keeps, besides its latest.
const maxFronts = 8

// sampled adds a front to a wave, and thins the earlier ones to an even spacing.
func sampled(wave []Front, latest Front) []Front {
	if latest.ErrorRates == nil {
		return nil
	}
	spacing := 1
	for spacing*maxFronts < latest.Iteration {
		spacing *= 2
	}
	return append(slices.DeleteFunc(wave, func(f Front) bool { return (f.Iteration-1)%spacing != 0 }), latest)
}
