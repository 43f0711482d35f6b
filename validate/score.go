package validate

import (
	"cmp"
	"math"
	"slices"

	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/gf2"
	"github.com/sisometer/sisometer/internal/kernel"
	"github.com/sisometer/sisometer/internal/kernel/op"
	"github.com/sisometer/sisometer/internal/meter"
	"github.com/sisometer/sisometer/internal/runner"
	"github.com/sisometer/sisometer/internal/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/siso"
)

var reliabilityEdges = [...]float64{0, 0.5, 1, 2, 3, 4, 6, 8, 10, 14, 20, math.Inf(1)}

// The sums of one decoder. Pairs are moments over frames. Each reliability bin
// has its bits, their claims and the moments of its errors. The divergence at
// each position follows, and then the meter's sums.
const (
	klSums        = 0
	squareSums    = 2
	mismatchSums  = 4
	lossGapSums   = 6
	finiteBits    = 8
	infinite      = 9
	infiniteWrong = 10
	infiniteRisk  = 11
	exactLoss     = 12
	errorSums     = 13
	exactErrors   = errorSums + stats.ErrorsSize
	binSums       = exactErrors + stats.ErrorsSize
	binSize       = 4
	positionSums  = binSums + binSize*len(reliabilityEdges)
)

// frames is a batch with a decoder's output and the exact one.
type frames struct {
	first      int64
	llr, exact []float64 // exact is extrinsic
	app, ext   []float64
	sent       gf2.Vec // nil if unknown
}

// narrow returns the inputs and extrinsic outputs as the meter takes them.
func (f frames) narrow() (base, ext []float32) {
	base, ext = make([]float32, len(f.llr)), make([]float32, len(f.llr))
	for i, x := range f.llr {
		base[i] = float32(clamp(x, 1e6))
	}
	kernel.Convert(ext, f.ext)
	return base, ext
}

// scorer takes frames into one decoder's sums.
type scorer struct {
	n      int
	index  int // of the decoder, for its notable cases
	offset int // of its sums
	meter  meter.Meter
}

func (s scorer) end() int { return s.offset + positionSums + s.n + s.meter.Size() }

func clamp(x, limit float64) float64 { return min(max(x, -limit), limit) }

// loss returns log(1+exp(−x)), the surprise of a 0 whose LLR is x.
func loss(x float64) float64 { return max(-x, 0) + math.Log1p(math.Exp(-math.Abs(x))) }

// divergence returns KL(exact ‖ given) in bits.
func divergence(exact, given float64) float64 {
	if exact < 0 {
		exact, given = -exact, -given
	}
	exact, given = min(exact, 1e100), clamp(given, 1e100)
	doubt := 1 / (1 + math.Exp(exact))
	return max(0, loss(given)-loss(exact)+doubt*(given-exact)) / math.Ln2
}

func (s scorer) add(out *runner.Sums, f frames) {
	sums := out.Values[s.offset:s.end()]
	var cases [][]float64
	for at := 0; at < len(f.llr); at += s.n {
		var kl, ranked, squares, mismatches, largest, worst float64
		bit := 0
		for j := range s.n {
			given, exact := f.app[at+j], siso.APP(f.llr[at+j], f.exact[at+j])
			mismatch := given*exact < 0 && math.Abs(exact) > 1e-9
			if mismatch {
				mismatches++
			}
			d := 0.0
			switch {
			case math.IsInf(given, 0) && given != exact:
				sums[infinite]++
				sums[infiniteRisk] += 1 / (1 + math.Exp(math.Copysign(1, given)*exact))
				if d = divergence(exact, clamp(given, 100)); mismatch {
					sums[infiniteWrong]++
				}
			case !math.IsInf(given, 0):
				d = divergence(exact, given)
				kl += d
				sums[positionSums+j] += d
				if miss := math.Min(math.Abs(given-exact), 1e60); !math.IsInf(exact, 0) {
					squares, largest = squares+miss*miss, max(largest, miss)
					sums[finiteBits]++
				}
			}
			if ranked += d; d > worst {
				bit, worst = j, d
			}
		}
		(*stats.Moments)(sums[klSums:]).Add(kl)
		(*stats.Moments)(sums[squareSums:]).Add(squares)
		(*stats.Moments)(sums[mismatchSums:]).Add(mismatches)
		i := at + bit
		cases = append(cases, []float64{float64(2*s.index + 1), -largest}, []float64{
			float64(2 * s.index), -ranked, float64(f.first + int64(at/s.n)), float64(bit), f.llr[i], f.app[i], siso.APP(f.llr[i], f.exact[i]),
		})
		if f.sent != nil {
			s.addSent(sums, f, at)
		}
	}
	out.Lists = runner.Notable(append(cases, out.Lists...))
	if f.sent != nil {
		base, ext := f.narrow()
		s.meter.Add(sums[positionSums+s.n:], base, ext, f.sent)
	}
}

// addSent takes in what the sent bits say of the frame that starts at value at.
func (s scorer) addSent(sums []float64, f frames, at int) {
	var wrong, exactWrong int
	var gap float64
	var binWrong [len(reliabilityEdges)]float64
	node := s.meter.Nodes[(len(s.meter.Nodes)-1)/2]
	for i := at; i < at+s.n; i++ {
		one, sign := f.sent.Has(i), 1-2*float64(f.sent.Bit(i))
		given, exact := f.app[i], siso.APP(f.llr[i], f.exact[i])
		bin, exactly := slices.BinarySearch(reliabilityEdges[:], math.Abs(given))
		if !exactly {
			bin--
		}
		sums[binSums+bin*binSize]++
		sums[binSums+bin*binSize+1] += 1 / (1 + math.Exp(math.Abs(given)))
		if given < 0 != one {
			wrong++
			binWrong[bin]++
		}
		if exact < 0 != one {
			exactWrong++
		}
		ideal := loss(sign * clamp(exact, 1e6))
		sums[exactLoss] += ideal
		gap += loss(sign*(clamp(f.llr[i], 1e6)+postprocess(f.ext[i], node))) - ideal
	}
	(*stats.Errors)(sums[errorSums:]).Add(wrong)
	(*stats.Errors)(sums[exactErrors:]).Add(exactWrong)
	(*stats.Moments)(sums[lossGapSums:]).Add(gap)
	for bin, count := range binWrong {
		(*stats.Moments)(sums[binSums+bin*binSize+2:]).Add(count)
	}
}

func postprocess(ext float64, p gmi.Params) float64 {
	if math.Abs(ext) > op.Certain {
		return math.Copysign(p.Gamma, ext)
	}
	return p.Delta * ext
}

// scaled returns an estimate of a sum over each frame as one for each of count bits.
func scaled(m []float64, frames, count float64) mc.Estimate {
	e, by := stats.Moments(m).Mean(frames), frames/count
	return mc.Estimate{Value: e.Value * by, Lo: max(e.Lo*by, 0), Hi: e.Hi * by}
}

func (s scorer) report(total runner.Sums, withSent bool) Report {
	sums, count := total.Values[s.offset:s.end()], float64(total.Frames)
	bits := count * float64(s.n)
	square := scaled(sums[squareSums:], count, sums[finiteBits])
	r := Report{
		Frames:       total.Frames,
		KL:           scaled(sums[klSums:], count, bits-sums[infinite]),
		RMSError:     mc.Estimate{Value: math.Sqrt(square.Value), Lo: math.Sqrt(square.Lo), Hi: math.Sqrt(square.Hi)},
		SignMismatch: stats.Moments(sums[mismatchSums:]).Rate(count, s.n),
		Infinite:     int64(sums[infinite]), InfiniteWrong: int64(sums[infiniteWrong]), InfiniteRisk: sums[infiniteRisk] / bits,
	}
	for _, c := range total.Lists {
		if c[0] == float64(2*s.index+1) {
			r.MaxError = max(r.MaxError, -c[1])
		} else if c[0] == float64(2*s.index) && c[1] < 0 {
			r.WorstFrames = append(r.WorstFrames, Case{KL: -c[1], Frame: int64(c[2]), Bit: int(c[3]), Input: c[4], Given: c[5], Exact: c[6]})
		}
	}
	for j, kl := range sums[positionSums:][:s.n] {
		if kl > 0 {
			r.WorstBits = append(r.WorstBits, Position{j, kl / count})
		}
	}
	slices.SortStableFunc(r.WorstBits, func(a, b Position) int { return cmp.Compare(b.KL, a.KL) })
	r.WorstBits = r.WorstBits[:min(len(r.WorstBits), runner.Kept)]
	if withSent {
		r.Sent = s.sentReport(sums, total.Frames)
	}
	return r
}

func (s scorer) sentReport(sums []float64, frames int64) *SentReport {
	fit, bits := s.meter.Result(sums[positionSums+s.n:]), float64(frames)*float64(s.n)
	r := &SentReport{GMI: fit.GMI, Delta: fit.Params[0], Gamma: fit.Params[1]}
	r.BER, _ = (*stats.Errors)(sums[errorSums:]).Rates(frames, s.n)
	r.ExactBER, _ = (*stats.Errors)(sums[exactErrors:]).Rates(frames, s.n)
	gap := stats.Moments(sums[lossGapSums:]).Mean(float64(frames))
	r.GMILost = stats.Around(1-sums[exactLoss]/bits/math.Ln2-fit.GMI.Value, (gap.Hi-gap.Value)/float64(s.n)/math.Ln2)
	for bin, from := range reliabilityEdges {
		in := sums[binSums+bin*binSize:]
		if in[0] == 0 {
			continue
		}
		// Errors come in clusters, which makes the bits worth fewer trials.
		cluster := max(in[3], 1) / max(in[2], 1)
		r.Reliability = append(r.Reliability, Bin{
			From: from, To: reliabilityEdges[min(bin+1, len(reliabilityEdges)-1)],
			Bits: int64(in[0]), Claimed: in[1] / in[0], Observed: stats.Proportion(in[2]/cluster, in[0]/cluster),
		})
	}
	return r
}
