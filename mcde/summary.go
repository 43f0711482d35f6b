package mcde

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
)

func summarise(decoder string, c *code.Code, s Settings, runs []Run) Result {
	r := Result{Decoder: decoder, Rate: Rate(c, s.Degree), Runs: runs, Spread: math.NaN()}
	r.Limit, r.Stability = channel.Limit(r.Rate), stability(c, s.Degree)
	found := make([]float64, len(runs))
	for i, run := range runs {
		found[i] = run.Success.EbN0
	}
	n, mean := float64(len(runs)), stat.Mean(found, nil)
	margin := stats.Z * channelNoise(channel.AWGN{EbN0: mean, Rate: r.Rate}) / math.Sqrt(n*float64(s.Nodes*c.N()))
	if n > 1 {
		r.Spread = stat.StdDev(found, nil)
		margin = max(margin, stats.T(n)*r.Spread/math.Sqrt(n))
	}
	round := func(x float64) float64 { return math.Round(x*1e4) / 1e4 }
	r.Threshold = mc.Estimate{Value: round(mean), Lo: round(mean - 0.01 - margin), Hi: round(mean + margin)}
	return r
}

// stability returns the Eb/N0 at which errors stop spreading along words of weight
// 2: each bit is in 2·A₂/N of them, and the channel passes one on with the
// Bhattacharyya factor exp(−R·Eb/N0).
func stability(c *code.Code, degree int) float64 {
	if degree > 2 {
		return math.Inf(-1)
	}
	// A word of weight 2 is two equal columns, and one of weight 1 a zero column.
	seen, pairs := map[string]int{}, 0
	for _, column := range gf2.PackRows(c.ParityCheck()).Transpose(c.N()) {
		if column.First() < 0 {
			return math.Inf(1)
		}
		pairs += seen[fmt.Sprint(column)]
		seen[fmt.Sprint(column)]++
	}
	return 10 * math.Log10(max(math.Log(2*float64(pairs)/float64(c.N())), 0)/Rate(c, degree))
}

// channelNoise returns the standard deviation of the information in one channel
// LLR, as a shift of Eb/N0 in dB.
func channelNoise(ch channel.AWGN) float64 {
	mean, capacity := ch.MeanLLR(), ch.Capacity()
	variance := quad.Fixed(func(z float64) float64 {
		information := 1 - math.Log2(1+math.Exp(-mean-math.Sqrt(2*mean)*z))
		return (information - capacity) * (information - capacity) * distuv.UnitNormal.Prob(z)
	}, -10, 10, 400, nil, 0)
	ch.EbN0 += 0.01
	return math.Sqrt(variance) * 0.01 / max(ch.Capacity()-capacity, 1e-12)
}
