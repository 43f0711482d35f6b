package gmistream

import (
	"math"

	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/mc"
)

// Pair measures the difference of two meters' 1-GMIs on the same frames.
//
// Its interval needs the variance of a sample's difference of losses, at the nodes that turn out
// best. Those are known only at the end. So a sample is taken as a vector, of its size and both
// meters' losses at every node, and the sums are those of the product of every two entries.
type Pair struct{ Meter, Baseline Meter }

func (p Pair) width() int { return p.Meter.traceWidth() + p.Baseline.traceWidth() }

// Size returns the number of sums.
func (p Pair) Size() int { return p.width() * (p.width() + 1) / 2 }

// Add takes in the traces that [Meter.AddTraced] gave for the same frames.
func (p Pair) Add(sums, trace, baseline []float64) {
	sample := make([]float64, 0, p.width())
	for a, b := p.Meter.traceWidth(), p.Baseline.traceWidth(); len(trace) > 0; trace, baseline = trace[a:], baseline[b:] {
		sample = append(append(sample[:0], trace[:a]...), baseline[:b]...)
		at := 0
		for i, x := range sample {
			for _, y := range sample[:i+1] {
				sums[at] += x * y
				at++
			}
		}
	}
}

// Difference returns the meter's 1-GMI less the baseline's, from the sums of the pair and of each meter.
func (p Pair) Difference(sums, own, baseline []float64) mc.Estimate {
	// These weights make a sample's difference of losses, less the mean difference for its size.
	weights := append(p.Meter.centred(own, 1), p.Baseline.centred(baseline, -1)...)
	scatter, at := 0.0, 0
	for i, x := range weights {
		for j, y := range weights[:i+1] {
			scatter += float64(min(i-j, 1)+1) * x * y * sums[at]
			at++
		}
	}
	all, _ := p.Meter.view(own)
	return stats.Around(p.Meter.Result(own).GMI.Value-p.Baseline.Result(baseline).GMI.Value, all.margin(math.Max(scatter, 0)))
}

// centred returns the weights on a sample's trace that give its loss at the best nodes, less its share of the total.
func (m Meter) centred(sums []float64, sign float64) []float64 {
	all, nodes := m.view(sums)
	weights := make([]float64, m.traceWidth())
	for k, best := range bestNodes(nodes) {
		weights[1+2*best+k] = sign
		weights[0] -= sign * nodes[best].Kinds[k].Loss.Sum / all.Sizes.Sum
	}
	return weights
}
