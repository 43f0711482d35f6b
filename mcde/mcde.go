// Package mcde finds the iterative decoding threshold of a regular ensemble of
// generalised low-density parity-check (GLDPC) codes, by Monte Carlo density evolution.
//
// The ensemble has Degree sides of M check nodes each, and every bit joins one
// node of each side. In each half-iteration the nodes of one side are decoded, and their
// extrinsic LLRs are scaled and saturated with the (δ,γ) that maximise the 1-GMI; see
// package gmi. A run succeeds when every such message has the sign of its bit. For a
// degree above 2, it succeeds when every bit's total LLR has.
//
// A decoder that is [siso.Symmetric] is sent the zero word. Any other is sent random
// codewords, which are planted in the graph. So is every decoder but an exact one where ties
// are common, on a discrete channel or behind a quantiser, since a tie may fall to the 0.
//
// The output of a list decoder depends on a bit's own input. Reshuffling between
// iterations would count that evidence again and give thresholds that no code
// reaches, so no [Protocol] does.
package mcde

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/measure/density"
	"github.com/sisometer/sisometer/internal/run/message"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/internal/run/state"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/quantize"
	"github.com/sisometer/sisometer/siso"
)

// Protocol is the way messages pass between half-iterations.
type Protocol string

const (
	// Graph decodes one long code: the sides are joined by fixed random
	// permutations, and take turns.
	Graph Protocol = "graph"
	// Extrinsic is true density evolution. A bit's output comes from a decoding
	// in which its own input is its channel LLR alone, and it is then shuffled
	// together with that LLR. This costs N decodings a node, except with BCJR.
	Extrinsic Protocol = "extrinsic"
	// Paper is Extrinsic with (δ,γ) fitted to the message alone, as if it were
	// independent of the bit's channel LLR. A list decoder's message is not, so
	// this post-processing is worse than the best. It is the reading that gives
	// the thresholds published with SO-SCL.
	Paper Protocol = "paper"
)

// Settings describe an ensemble and a search. A zero field takes its default.
type Settings struct {
	Protocol   Protocol // Graph
	Nodes      int      // M, 100000
	Degree     int      // 2
	Iterations int      // the most half-iterations, 200
	Runs       int      // searches with independent noise and graphs, 1
	// PlainBisection runs every probe at the full M. Otherwise a population a
	// sixteenth the size finds where to start.
	PlainBisection bool
	// Channel is the channel, and nil is BPSK on AWGN. With a channel whose axis is a
	// probability, the fields that speak of Eb/N0 hold probabilities, and a threshold is
	// the greatest one that succeeds, to 0.001.
	Channel channel.Model
	// Quantizer acts on the channel LLRs, on each decoder's input and on its messages.
	Quantizer quantize.Quantizer
	// Scaling is one of those that package turbo makes, such as turbo.Constant(0.8). The zero
	// value refits (δ,γ) at each half-iteration.
	Scaling message.Scaling
	// TargetBER, if set, makes a run succeed once the share of bits whose total LLR is 0 or wrong
	// is below it. Saturated messages leave an error floor, and need a target above that.
	TargetBER float64
}

// maxSize bounds M·N·Degree², and so keeps the memory under 8 GB.
const maxSize = 1 << 30

// WithDefaults returns the settings with each zero field at its default.
func (s Settings) WithDefaults() Settings {
	s.Protocol, s.Nodes, s.Degree = cmp.Or(s.Protocol, Graph), cmp.Or(s.Nodes, 100000), cmp.Or(s.Degree, 2)
	s.Iterations, s.Runs = cmp.Or(s.Iterations, 200), cmp.Or(s.Runs, 1)
	return s
}

func (s Settings) complete(c *code.Code) (Settings, error) {
	s = s.WithDefaults()
	switch rate := Rate(c, s.Degree); {
	case s.Protocol != Graph && s.Protocol != Extrinsic && s.Protocol != Paper:
		return s, fmt.Errorf("unknown protocol %q; use %s, %s or %s", s.Protocol, Graph, Extrinsic, Paper)
	case s.Degree < 2 || s.Degree > 16:
		return s, fmt.Errorf("degree %d is out of range; use 2 to 16", s.Degree)
	case rate <= 0:
		return s, fmt.Errorf("the ensemble of %s with degree %d has rate %.4g; use a code with K/N above %.4g",
			c.Name(), s.Degree, rate, 1-1/float64(s.Degree))
	case rate >= 1:
		return s, fmt.Errorf("the ensemble of %s has rate 1, and so no threshold; use a code with K below N", c.Name())
	case s.Nodes < 1 || s.Nodes > maxSize/c.N()/s.Degree/s.Degree:
		return s, fmt.Errorf("%d nodes is out of range for %s with degree %d; use 1 to %d", s.Nodes, c.Name(), s.Degree, maxSize/c.N()/s.Degree/s.Degree)
	case s.Iterations < 1 || s.Iterations > 1e6:
		return s, fmt.Errorf("%d half-iterations is out of range; use 1 to 1e6", s.Iterations)
	case s.Runs < 1 || s.Runs > 1e4:
		return s, fmt.Errorf("%d runs is out of range; use 1 to 1e4", s.Runs)
	case !(s.TargetBER >= 0 && s.TargetBER <= 0.1):
		return s, fmt.Errorf("a target BER of %v is out of range; use up to 0.1", s.TargetBER)
	case !s.refits():
		return s, cmp.Or(message.Check(s.Scaling), s.Quantizer.Check())
	}
	return s, s.Quantizer.Check()
}

// refits reports whether the messages get the fitted (δ,γ).
func (s Settings) refits() bool { return s.Scaling.String() == "" || message.IsFitted(s.Scaling) }

// spell returns the settings that name an experiment in saved state. Those that release 0.1.0
// lacked appear only if they are set.
func (s Settings) spell() string {
	text := fmt.Sprintf("protocol %s, degree %d, half-iterations %d", s.Protocol, s.Degree, s.Iterations)
	if !s.refits() {
		text += ", scaling " + s.Scaling.String() + message.SpellSteps(s.Scaling)
	}
	if s.TargetBER != 0 {
		text += ", target " + state.Spell(s.TargetBER)
	}
	return text
}

// Rate returns the design rate of the ensemble, 1 − degree·(1 − K/N).
func Rate(c *code.Code, degree int) float64 {
	return float64(c.N()-degree*(c.N()-c.K())) / float64(c.N())
}

// Step is the state after one half-iteration.
type Step struct {
	// GMI is the 1-GMI of the channel LLR plus the new message or, under
	// [Paper], of the message alone.
	GMI float64
	// Params is the post-processing, with NaN for an unused parameter. GMI is at the best one,
	// even where a Scaling sets another.
	gmi.Params
	// Capped is set if a parameter was unbounded, and so set to its cap.
	Capped bool
	// Wrong counts the LLRs that are 0 or have the wrong sign.
	Wrong int
}

// Outcome says why an evolution ended.
type Outcome string

// The outcomes.
const (
	Converged Outcome = "converged"
	Stalled   Outcome = "stalled"   // the 1-GMI had stopped rising
	Exhausted Outcome = "exhausted" // it was still rising at the last half-iteration
)

// Evolution is one run of the decoder at one Eb/N0.
type Evolution struct {
	Decoder    string
	EbN0       float64
	Outcome    Outcome
	Trajectory []Step
	// Quantizer is that of the settings.
	Quantizer quantize.Quantizer
}

// Run is one search. It ends with two evolutions 0.01 dB apart.
type Run struct {
	Index            int
	Failure, Success Evolution
	HalfIterations   int // at the full M, over the whole search
}

// Result is a decoder's threshold.
type Result struct {
	Decoder string
	// Threshold is the mean, over the runs, of the lowest Eb/N0 that succeeded.
	// Its interval takes in the width of the bracket and the noise of a finite
	// population: from the spread of the runs, and never less than what the
	// channel's own sampling error accounts for.
	Threshold mc.Estimate
	// Spread is the standard deviation over the runs, or NaN for a single one.
	Spread float64
	// Rate is the design rate, and Limit the Eb/N0 at which it is the capacity.
	Rate, Limit float64
	// Stability is the Eb/N0 below which an endless code keeps an error floor,
	// which a finite M cannot see. It is -Inf unless the degree is 2 and the
	// component has words of weight 2, and +Inf if it has one of weight 1.
	Stability float64
	Runs      []Run
	// Planted is set if the decoder was sent random codewords, not the zero word.
	Planted bool
	// Quantizer is that of the settings.
	Quantizer quantize.Quantizer
}

// Threshold finds each decoder's threshold to 0.01 dB. The decoders of one run
// share their noise and their graph. Shards take turns at (run, decoder) pairs.
//
// No code works below capacity. A decoder whose search ends there gets no result, and
// the error says so.
func Threshold(ctx context.Context, c *code.Code, decoders []siso.Spec, settings Settings, o mc.Options) (results []Result, err error) {
	if m := channel.Or(settings.Channel); m.Axis() == channel.Fixed {
		return nil, fmt.Errorf("the channel %s has one point, and so no threshold; use Evolve to see whether it converges", m.Name())
	}
	runs := make([][]Run, len(decoders))
	err = session(ctx, c, decoders, &settings, o, func(e *evolver) error {
		var hopeless error // of a decoder that has no threshold, which need not hold up the others
		err := runner.Sweep(settings.Runs*len(decoders), func(task int) error {
			run, decoder := task/len(decoders), task%len(decoders)
			found, err := (&search{evolver: e, task: task, tasks: settings.Runs * len(decoders), run: run, decoder: decoder}).find(ctx)
			if err == nil {
				runs[decoder] = append(runs[decoder], found)
			} else if errors.Is(err, errNoThreshold) {
				hopeless, err = errors.Join(hopeless, err), nil
			}
			return err
		})
		for d, found := range runs {
			if len(found) == 0 {
				continue
			}
			r := summarise(decoders[d].Name, c, settings, found)
			if r.Planted = e.plants(d); settings.withinCapacity(r) {
				results = append(results, r)
			} else if len(found) == settings.Runs { // a shard's own few runs prove nothing
				hopeless = errors.Join(hopeless, fmt.Errorf("decoder %s has no threshold to report: it converged beyond the capacity at %s, which no long code can; "+
					"%d nodes may be too few, or the decoder may know what was sent", r.Decoder, e.grid.Label(math.Round(r.Limit*1e3)/1e3), settings.Nodes))
			}
		}
		return errors.Join(err, hopeless)
	})
	return results, err
}

// Evolve runs each decoder at each Eb/N0, on the noise and graph of run 0.
func Evolve(ctx context.Context, c *code.Code, decoders []siso.Spec, ebn0 []float64, settings Settings, o mc.Options) (found []Evolution, err error) {
	if err := (mc.Plan{EbN0: ebn0, Frames: 1, Channel: settings.Channel}).Check(); err != nil {
		return nil, err
	}
	err = session(ctx, c, decoders, &settings, o, func(e *evolver) error {
		return runner.Sweep(len(ebn0)*len(decoders), func(task int) error {
			s := &search{evolver: e, task: task, tasks: len(ebn0) * len(decoders), decoder: task % len(decoders)}
			evolution, err := s.probe(ctx, settings.Nodes, ebn0[task/len(decoders)])
			if err == nil {
				found = append(found, evolution)
			}
			return err
		})
	})
	return found, err
}

func session(ctx context.Context, c *code.Code, decoders []siso.Spec, settings *Settings, o mc.Options, body func(*evolver) error) (err error) {
	if *settings, err = settings.complete(c); err != nil {
		return err
	}
	pool, err := runner.NewPool(func() (*worker, error) { return newWorker(ctx, c, decoders) })
	if err != nil {
		return err
	}

	experiment := runner.Experiment{
		Kind: "threshold", Code: c, Decoders: decoders, Channel: settings.Channel, Quantizer: settings.Quantizer, Settings: settings.spell(),
	}
	return pool.CloseAfter(runner.Run(ctx, experiment, o, func(s *runner.Session) error {
		e := &evolver{Session: s, Settings: *settings, code: c, decoders: decoders, pool: pool, grid: gridOf(settings.Channel)}
		// Any point but an end of the axis shows whether the channel is discrete.
		e.ties = !settings.Quantizer.IsNone() || density.Of(channel.Or(settings.Channel).At(0.1, 0.5)).HasTies()
		e.warnOfZeroWords()
		return body(e)
	}))
}
