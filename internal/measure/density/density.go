// Package density takes means over the distribution of a channel's LLRs. It needs
// nothing of the channel but its Send method, so it serves a user's channel too.
package density

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sisometer/sisometer/channel"
)

// Density is the distribution of the LLR of a 0, as weighted values.
type Density struct{ values, weights []float64 }

// The LLRs that are drawn from a channel, and the quantiles that then stand for them.
const samples, quantiles = 1 << 17, 1 << 10

// Of returns a channel's density: by quadrature for AWGN, and else from a fixed
// sample, which makes a mean good to about 0.3% of the spread of its terms.
func Of(ch channel.Channel) Density {
	if awgn, ok := ch.(channel.AWGN); ok {
		return Gaussian(awgn.MeanLLR(), 400)
	}
	llr := make([]float32, samples)
	ch.Send(llr, make([]uint64, samples/64), channel.Noise{})
	slices.Sort(llr)
	d := Density{weights: slices.Repeat([]float64{1.0 / quantiles}, quantiles)}
	for part := range slices.Chunk(llr, samples/quantiles) {
		d.values = append(d.values, float64(part[len(part)/2]))
	}
	return d
}

// Gaussian returns the density of a consistent Gaussian LLR, whose variance is twice
// its mean, on the given number of nodes.
func Gaussian(mean float64, nodes int) Density {
	d := Density{make([]float64, nodes), make([]float64, nodes)}
	quad.Legendre{}.FixedLocations(d.values, d.weights, -10, 10)
	for i, z := range d.values {
		d.values[i], d.weights[i] = mean+math.Sqrt(2*mean)*z, d.weights[i]*distuv.UnitNormal.Prob(z)
	}
	return d
}

// Mean returns the mean of f(LLR).
func (d Density) Mean(f func(llr float64) float64) (mean float64) {
	for i, x := range d.values {
		mean += d.weights[i] * f(x)
	}
	return mean
}

// Information returns 1 − log₂(1 + e^−llr), whose mean is the capacity.
func Information(llr float64) float64 {
	return 1 - (max(-llr, 0)+math.Log1p(math.Exp(-math.Abs(llr))))/math.Ln2
}

// Unit returns the LLR of a typical received value: the mean of the finite LLRs, or 1
// if that is not positive. On AWGN it is the LLR of y = 1.
func Unit(ch channel.Channel) float64 {
	if awgn, ok := ch.(channel.AWGN); ok {
		return awgn.MeanLLR()
	}
	unit := Of(ch).Mean(func(llr float64) float64 {
		if math.IsInf(llr, 0) {
			return 0
		}
		return llr
	})
	return cmp.Or(max(unit, 0), 1)
}

// HasTies reports whether some value has a probability of its own, as on a discrete channel. Two
// words can then be exactly as likely, and a decoder's way of choosing between them matters.
func (d Density) HasTies() bool { return len(slices.Compact(slices.Clone(d.values))) < len(d.values) }

// HasInfinite reports whether some LLRs are infinite.
func (d Density) HasInfinite() bool { return math.IsInf(d.values[len(d.values)-1], 1) }
