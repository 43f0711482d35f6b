package mcde

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/gmi"
)

// search finds one decoder's threshold in one run. Its Eb/N0s are whole numbers
// of hundredths of a dB.
type search struct {
	*evolver
	task, tasks  int
	run, decoder int
	work         int // half-iterations at the full M
}

// The range in which a threshold is sought, and the first stride through it.
const (
	lowest, highest = -1000, 2500
	wideStride      = 64
)

var errNoThreshold = errors.New("no threshold")

// leastBits is the smallest population that is of use for a first guess.
const leastBits = 1 << 17

func (s *search) find(ctx context.Context) (Run, error) {
	start, stride := int(100*channel.Limit(Rate(s.code, s.Degree))), wideStride
	if small := max(s.Nodes/16, leastBits/s.code.N()); !s.PlainBisection && small <= s.Nodes/3 {
		guess, err := s.bracket(ctx, small, start, stride)
		if err != nil {
			return Run{}, err
		}
		start, stride = int(math.Round(100*guess.Success.EbN0)), 1
	}
	run, err := s.bracket(ctx, s.Nodes, start, stride)
	run.Index, run.HalfIterations = s.run, s.work
	return run, err
}

// bracket walks from start, in strides that double, until it has a failure below
// a success. It then bisects until they are neighbours.
func (s *search) bracket(ctx context.Context, nodes, start, stride int) (r Run, err error) {
	low, high := math.MinInt, math.MaxInt
	for at := start; low+1 < high; {
		if at < lowest || at > highest {
			return r, fmt.Errorf("decoder %s has %w between %d and %d dB with %d nodes and %d half-iterations; "+
				"check the decoder with `analyze validate`, or allow more half-iterations",
				s.decoders[s.decoder].Name, errNoThreshold, lowest/100, highest/100, nodes, s.Iterations)
		}
		e, err := s.probe(ctx, nodes, float64(at)/100)
		if err != nil {
			return r, err
		}
		if e.Outcome == Converged {
			high, r.Success = at, e
		} else {
			low, r.Failure = at, e
		}
		switch {
		case low == math.MinInt:
			at = max(high-stride, min(lowest, high-1))
		case high == math.MaxInt:
			at = min(low+stride, max(highest, low+1))
		default:
			at = low + (high-low)/2
		}
		stride *= 2
	}
	return r, nil
}

var outcomes = []Outcome{Converged, Stalled, Exhausted}

// probe runs an evolution, or recalls it. It is saved as its outcome, followed by
// a list for each step.
func (s *search) probe(ctx context.Context, nodes int, ebn0 float64) (Evolution, error) {
	key := fmt.Sprintf("run %d decoder %d nodes %d at %v", s.run, s.decoder, nodes, ebn0)
	lists, err := s.Memo(key, s.task, func() ([][]float64, error) {
		e, err := s.evolve(ctx, s.run, s.decoder, nodes, ebn0, func(half int) { s.report(nodes, ebn0, half) })
		lists := [][]float64{{float64(slices.Index(outcomes, e.Outcome))}}
		for _, step := range e.Trajectory {
			capped := 0.0
			if step.Capped {
				capped = 1
			}
			lists = append(lists, []float64{step.GMI, step.Delta, step.Gamma, capped, float64(step.Wrong)})
		}
		return lists, err
	})
	if err != nil {
		return Evolution{}, err
	}
	e := Evolution{Decoder: s.decoders[s.decoder].Name, EbN0: ebn0, Outcome: outcomes[int(lists[0][0])]}
	for _, l := range lists[1:] {
		e.Trajectory = append(e.Trajectory, Step{GMI: l[0], Params: gmi.Params{Delta: l[1], Gamma: l[2]}, Capped: l[3] != 0, Wrong: int(l[4])})
	}
	if nodes == s.Nodes {
		s.work += len(e.Trajectory)
	}
	return e, nil
}

// report estimates the progress. A search at the full M tends to cost about two
// and a half evolutions that go the distance, and the guess before it a tenth
// of the time.
func (s *search) report(nodes int, ebn0 float64, half int) {
	done := 0.05
	if nodes == s.Nodes {
		done = 0.1 + 0.9*math.Tanh(float64(s.work+half)/(2*float64(s.Iterations)))
	}
	s.Progress(fmt.Sprintf("%s at %.2f dB", s.decoders[s.decoder].Name, ebn0), (float64(s.task)+done)/float64(s.tasks))
}
