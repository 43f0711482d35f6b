// Package gmistream maximises the 1-GMI of a population that is seen only once.
//
// The 1-GMI (package gmi) is greatest at some scale δ and saturation γ, which are not
// known until all the LLRs have gone by. So the first million LLRs, the pilot, are
// kept in memory and fitted. The whole population is then summed at that (δ,γ), along
// with the first two derivatives, and one Newton step finishes the fit. A (δ,γ) at which
// sums are taken is a node. Where the pilot has too few wrong LLRs to place the peak,
// there is a grid of nodes, and the step starts from the best.
package gmistream

import (
	"math"
	"slices"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/kernel/op"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/mc"
)

// PilotFrames returns the size of the pilot for frames of the given length.
func PilotFrames(length int) int64 { return int64(max(1<<20/length/64, 1) * 64) }

// Meter says where and how a population is summed.
type Meter struct {
	Nodes  []gmi.Params
	length int
	group  int // the frames of one sample
}

// New returns a meter for frames of the given length. Summing by groups of
// frames is faster, and as sound if there are enough groups.
func New(nodes []gmi.Params, length int, frames int64) Meter {
	m := Meter{Nodes: nodes, length: length, group: 1}
	if frames >= PilotFrames(length) {
		for m.group*length < 512 || m.group*length%64 != 0 && m.group < 64 {
			m.group *= 2
		}
	}
	return m
}

// Nodes fits a pilot and returns the points at which to sum. whole says that
// the pilot is all there will be.
func Nodes(base, ext []float32, sent gf2.Vec, whole bool) []gmi.Params {
	// The start, the grid and the cap of δ suit LLRs of a natural size. Those of a
	// fixed-point decoder, say, are brought to it first.
	unit := 1.0
	if sum, infinite := kernel.Magnitude(ext); sum > 0 {
		if mean := sum / float64(len(ext)-infinite); mean < 0.01 || mean > 500 {
			unit, ext = math.Exp2(math.Round(math.Log2(mean/10))), slices.Clone(ext)
			kernel.Scale(ext, ext, float32(1/unit), float32(math.Inf(1)))
		}
	}
	var last gmi.Sums
	fit := gmi.Fit(gmi.Params{Delta: 1, Gamma: 2}, func(p gmi.Params) gmi.Sums {
		last = gmi.Sums{}
		last.Add(base, ext, sent, p)
		return last
	})
	if fit.DeltaCapped && fit.Delta > 0 {
		last.Wrong[0] = 0 // those that it counts are zero, which places no peak
	}
	peak, caps := [2]float64{fit.Delta, fit.Gamma}, [2]float64{gmi.DeltaCap, gmi.GammaCap}
	var grid [2][]float64
	for k := range grid {
		switch centre := [2]float64{1, 6}[k]; {
		case last.Count[k] == 0:
			grid[k] = []float64{centre}
		case whole || last.Wrong[k] >= [2]int{300, 100}[k]:
			grid[k] = []float64{coarse(peak[k])}
		default:
			if k == 0 && last.Wrong[k] >= 10 {
				centre = coarse(peak[k])
			}
			for step := -4.0; step <= 4; step++ {
				grid[k] = append(grid[k], coarse(centre*math.Exp2(step/2)))
			}
			grid[k] = append(grid[k], caps[k])
		}
	}
	nodes := make([]gmi.Params, max(len(grid[0]), len(grid[1])))
	for i := range nodes {
		nodes[i] = gmi.Params{Delta: grid[0][i%len(grid[0])] / unit, Gamma: grid[1][i%len(grid[1])]}
	}
	return nodes
}

// coarse rounds to 8 bits, so that rounding in the pilot seldom moves a node.
func coarse(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.Round(fraction*256), exponent-8)
}

// A meter's sums are a common, and then a node for each of its nodes. An index k is 0
// for the finite extrinsic LLRs, which δ scales, and 1 for the infinite ones.
type (
	common struct {
		Samples  float64
		Sizes    stats.Moments // of the number of LLRs in a sample
		Infinite float64
		Wrong    [2]float64
	}
	node struct {
		Kinds       [2]kindSums
		LossProduct float64 // of a sample's two losses, for their covariance
	}
	kindSums struct {
		Loss          stats.Moments
		LossTimesSize float64
		Slope         stats.Moments
		Curvature     float64
	}
)

// Size returns the number of sums.
func (m Meter) Size() int { return stats.Size[common]() + stats.Size[node]()*len(m.Nodes) }

func (m Meter) view(sums []float64) (*common, []node) {
	return stats.View[common](sums), stats.Views[node](sums[stats.Size[common]():], len(m.Nodes))
}

// Add takes whole frames into sums. base has the channel LLRs.
func (m Meter) Add(sums []float64, base, ext []float32, sent gf2.Vec) {
	m.AddTraced(nil, sums, base, ext, sent)
}

// traceWidth returns the number of values that a sample adds to a trace.
func (m Meter) traceWidth() int { return 1 + 2*len(m.Nodes) }

// AddTraced is Add that also appends to trace, unless that is nil, each sample's size and its two
// losses at each node.
func (m Meter) AddTraced(trace *[]float64, sums []float64, base, ext []float32, sent gf2.Vec) {
	var aligned [1024 / 64]uint64
	all, nodes := m.view(sums)
	for at, step := 0, m.group*m.length; at < len(ext); at += step {
		end, bits := min(at+step, len(ext)), sent[at/64:]
		if at%64 != 0 {
			sent.Extract(aligned[:], at, end-at)
			bits = aligned[:]
		}
		size := float64(end - at)
		if trace != nil {
			*trace = append(*trace, size)
		}
		var s gmi.Sums
		for i, p := range m.Nodes {
			s = gmi.Sums{}
			s.Add(base[at:end], ext[at:end], bits, p)
			for k := range 2 {
				v := &nodes[i].Kinds[k]
				v.Loss.Add(s.Loss[k])
				v.LossTimesSize += s.Loss[k] * size
				v.Slope.Add(s.Slope[k])
				v.Curvature += s.Curvature[k]
			}
			if nodes[i].LossProduct += s.Loss[0] * s.Loss[1]; trace != nil {
				*trace = append(*trace, s.Loss[:]...)
			}
		}
		// An LLR of 0 counts as wrong, but it cannot bound δ. So the count starts only
		// with a sample that has an LLR of the wrong sign, or nothing but zeros.
		if all.Wrong[0] == 0 && s.Wrong[0] > 0 && s.Wrong[0] < s.Count[0] && !anyAgainst(ext[at:end], bits) {
			s.Wrong[0] = 0
		}
		all.Samples++
		all.Sizes.Add(size)
		all.Infinite += float64(s.Count[1])
		all.Wrong[0], all.Wrong[1] = all.Wrong[0]+float64(s.Wrong[0]), all.Wrong[1]+float64(s.Wrong[1])
	}
}

// anyAgainst reports whether a finite LLR has the sign of the bit that was not sent.
func anyAgainst(ext []float32, sent gf2.Vec) bool {
	for i, x := range ext {
		if x != 0 && x < 0 != sent.Has(i) && max(x, -x) <= op.Certain {
			return true
		}
	}
	return false
}

// Result is the peak of the 1-GMI.
type Result struct {
	GMI mc.Estimate
	// Params has δ and γ. One is NaN if no LLR is subject to it, and has no
	// interval if it is capped.
	Params [2]mc.Estimate
	Capped [2]bool
	// Rough is set if the peak lies too far from every node to be reached, so
	// that GMI is a lower bound.
	Rough bool
}

// bestNodes returns the node with the least loss of each kind.
func bestNodes(nodes []node) (best [2]int) {
	for k := range best {
		for i, n := range nodes {
			if n.Kinds[k].Loss.Sum < nodes[best[k]].Kinds[k].Loss.Sum {
				best[k] = i
			}
		}
	}
	return best
}

// margin returns that of a 1-GMI, from the scatter of the samples' losses.
func (c *common) margin(scatter float64) float64 {
	if c.Samples < 2 {
		return math.NaN()
	}
	return stats.T(c.Samples) * math.Sqrt(scatter*c.Samples/(c.Samples-1)) / (c.Sizes.Sum * math.Ln2)
}

// Result finishes the fit.
func (m Meter) Result(sums []float64) (r Result) {
	all, nodes := m.view(sums)
	best := bestNodes(nodes)
	var v [2]kindSums
	total, count := 0.0, [2]float64{all.Sizes.Sum - all.Infinite, all.Infinite}
	for k := range 2 {
		v[k] = nodes[best[k]].Kinds[k]
		total += v[k].Loss.Sum
		x := [2]float64{m.Nodes[best[k]].Delta, m.Nodes[best[k]].Gamma}[k]
		switch {
		case count[k] == 0:
			r.Params[k] = stats.None
		case all.Wrong[k] == 0:
			r.Params[k], r.Capped[k] = stats.Around([2]float64{m.Nodes[len(m.Nodes)-1].Delta, gmi.GammaCap}[k], math.NaN()), true
		case v[k].Curvature == 0 || all.Wrong[k] == count[k]:
			r.Params[k] = stats.Around(x, math.NaN())
		default:
			reach := max(0.3*math.Abs(x), float64(k))
			step := -v[k].Slope.Sum / v[k].Curvature
			r.Rough = r.Rough || math.Abs(step) > reach
			step = min(max(step, -reach), reach)
			total += step * (v[k].Slope.Sum + step*v[k].Curvature/2)
			// The peak is where the slope is 0, so its margin is the slope's divided by the
			// curvature. The second term allows for the error of the Newton step.
			spread := v[k].Slope.Mean(all.Samples)
			margin := (spread.Hi - spread.Value) * all.Samples / v[k].Curvature
			r.Params[k] = stats.Around(x+step, margin+step*step*[2]float64{3 / math.Abs(x), 0.5}[k])
		}
	}
	// Samples may differ in size, so the scatter is Σ (loss − mean·size)².
	scatter := func(loss, squares, timesSize float64) float64 {
		mean := loss / all.Sizes.Sum
		return max(squares-2*mean*timesSize+mean*mean*all.Sizes.Squares, 0)
	}
	var squares float64
	if m.Nodes[best[0]].Gamma == m.Nodes[best[1]].Gamma || m.Nodes[best[0]].Delta == m.Nodes[best[1]].Delta {
		product := nodes[max(best[0], best[1])].LossProduct // on a grid of one parameter, the other's best is node 0
		squares = scatter(v[0].Loss.Sum+v[1].Loss.Sum, v[0].Loss.Squares+v[1].Loss.Squares+2*product, v[0].LossTimesSize+v[1].LossTimesSize)
	} else { // no node has both, so assume the worst of their correlation
		squares = math.Pow(math.Sqrt(scatter(v[0].Loss.Sum, v[0].Loss.Squares, v[0].LossTimesSize))+
			math.Sqrt(scatter(v[1].Loss.Sum, v[1].Loss.Squares, v[1].LossTimesSize)), 2)
	}
	r.GMI = stats.Clip(stats.Around(1-total/(all.Sizes.Sum*math.Ln2), all.margin(squares)), math.Inf(-1), 1)
	return r
}
