// Package meter maximises the 1-GMI of a population that is seen only once.
//
// A pilot, the first million LLRs, is kept in memory and fitted. The whole
// population is then summed at that (δ,γ) along with the derivatives, and one
// Newton step finishes the fit. Where the pilot has too few wrong LLRs to place
// the peak, the sums are taken on a grid and the step starts from its best node.
package meter

import (
	"math"
	"slices"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/stats"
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

// The sums that all nodes share. n is the number of LLRs in a sample.
const (
	samples = iota
	sizes
	squaredSizes
	infinite
	wrong // for each kind
	_
	shared
)

// The sums of each kind at a node, which end with the product of the two losses.
const (
	loss = iota
	squaredLoss
	lossTimesSize
	slope
	squaredSlope
	curvature
	perKind
	perNode = 2*perKind + 1
)

// Size returns the number of sums.
func (m Meter) Size() int { return shared + perNode*len(m.Nodes) }

// Add takes whole frames into sums.
func (m Meter) Add(sums []float64, base, ext []float32, sent gf2.Vec) {
	var aligned [1024 / 64]uint64
	for at, step := 0, m.group*m.length; at < len(ext); at += step {
		end, bits := min(at+step, len(ext)), sent[at/64:]
		if at%64 != 0 {
			sent.Extract(aligned[:], at, end-at)
			bits = aligned[:]
		}
		n := float64(end - at)
		var s gmi.Sums
		for i, p := range m.Nodes {
			s = gmi.Sums{}
			s.Add(base[at:end], ext[at:end], bits, p)
			node := sums[shared+i*perNode:][:perNode]
			for k := range 2 {
				v := (*[perKind]float64)(node[k*perKind:])
				v[loss] += s.Loss[k]
				v[squaredLoss] += s.Loss[k] * s.Loss[k]
				v[lossTimesSize] += s.Loss[k] * n
				v[slope] += s.Slope[k]
				v[squaredSlope] += s.Slope[k] * s.Slope[k]
				v[curvature] += s.Curvature[k]
			}
			node[2*perKind] += s.Loss[0] * s.Loss[1]
		}
		for i, x := range [shared]float64{1, n, n * n, float64(s.Count[1]), float64(s.Wrong[0]), float64(s.Wrong[1])} {
			sums[i] += x
		}
	}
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

// Result finishes the fit.
func (m Meter) Result(sums []float64) Result {
	var r Result
	var best [2]int
	var v [2][]float64
	total, count := 0.0, [2]float64{sums[sizes] - sums[infinite], sums[infinite]}
	for k := range 2 {
		at := func(i int) []float64 { return sums[shared+i*perNode+k*perKind:] }
		for i := range m.Nodes {
			if at(i)[loss] < at(best[k])[loss] {
				best[k] = i
			}
		}
		v[k] = at(best[k])
		total += v[k][loss]
		x := [2]float64{m.Nodes[best[k]].Delta, m.Nodes[best[k]].Gamma}[k]
		switch {
		case count[k] == 0:
			r.Params[k] = stats.None
		case sums[wrong+k] == 0:
			r.Params[k], r.Capped[k] = stats.Around([2]float64{m.Nodes[len(m.Nodes)-1].Delta, gmi.GammaCap}[k], math.NaN()), true
		case v[k][curvature] == 0 || sums[wrong+k] == count[k]:
			r.Params[k] = stats.Around(x, math.NaN())
		default:
			reach := max(0.3*math.Abs(x), float64(k))
			step := -v[k][slope] / v[k][curvature]
			r.Rough = r.Rough || math.Abs(step) > reach
			step = min(max(step, -reach), reach)
			total += step * (v[k][slope] + step*v[k][curvature]/2)
			// The interval is the sandwich estimate, plus the error of the step.
			spread := stats.Moments{v[k][slope], v[k][squaredSlope]}.Mean(sums[samples])
			margin := (spread.Hi - spread.Value) * sums[samples] / v[k][curvature]
			r.Params[k] = stats.Around(x+step, margin+step*step*[2]float64{3 / math.Abs(x), 0.5}[k])
		}
	}

	// Samples may differ in size, so this is the variance of a ratio.
	scatter := func(l, ll, ln float64) float64 {
		mean := l / sums[sizes]
		return max(ll-2*mean*ln+mean*mean*sums[squaredSizes], 0)
	}
	var squares float64
	if m.Nodes[best[0]].Gamma == m.Nodes[best[1]].Gamma || m.Nodes[best[0]].Delta == m.Nodes[best[1]].Delta {
		both := max(best[0], best[1]) // on a grid of one parameter, the other's best is node 0
		product := sums[shared+both*perNode+2*perKind]
		squares = scatter(v[0][loss]+v[1][loss], v[0][squaredLoss]+v[1][squaredLoss]+2*product, v[0][lossTimesSize]+v[1][lossTimesSize])
	} else { // no node has both, so assume the worst of their correlation
		squares = math.Pow(math.Sqrt(scatter(v[0][loss], v[0][squaredLoss], v[0][lossTimesSize]))+
			math.Sqrt(scatter(v[1][loss], v[1][squaredLoss], v[1][lossTimesSize])), 2)
	}
	n, bits, margin := sums[samples], sums[sizes]*math.Ln2, math.NaN()
	if n > 1 {
		margin = stats.T(n) * math.Sqrt(squares*n/(n-1)) / bits
	}
	r.GMI = stats.Clip(stats.Around(1-total/bits, margin), math.Inf(-1), 1)
	return r
}
