package main

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/internal/run/runner"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/turbo"
)

// The search for a target BER visits multiples of targetGrid, in dB of Eb/N0 or of 1/p, so that a longer run finds the
// saved points of a shorter one. Its first step is firstStride of those, and it usually takes
// searchPoints points.
const (
	targetGrid   = 0.0125
	firstStride  = 16
	searchPoints = 6
	widenings    = 3
)

// searchTarget measures points from start, until two that are 0.05 dB apart lie on either side of the target.
// While the better one has no error it goes on to 0.0125 dB, since a crossing needs errors at both. Its
// interval needs points whose own intervals exclude the target, so a few widenings may follow. The
// rows come in the order of their points. measure returns none for a point that the channel lacks.
func searchTarget(start, target float64, measure func(ebn0 float64) ([]turbo.StreamRow, error)) (rows []turbo.StreamRow, err error) {
	const none = math.MaxInt
	// visit measures a point, and reports whether the search can go on.
	visit := func(at int) (ber mc.Estimate, ok bool) {
		var found []turbo.StreamRow
		if math.Abs(float64(at))*targetGrid <= mc.MaxEbN0 {
			found, err = measure(math.Round(float64(at)*targetGrid*1e9) / 1e9)
		}
		rows = append(rows, found...)
		slices.SortFunc(rows, func(a, b turbo.StreamRow) int { return cmp.Compare(a.EbN0, b.EbN0) })
		if err != nil || len(found) == 0 {
			return ber, false
		}
		return found[0].BER, true
	}
	worse, better, clean := none, none, false
	for at, stride := int(math.Round(start/targetGrid/4))*4, firstStride; ; {
		ber, ok := visit(at)
		if !ok {
			return rows, err
		}
		if ber.Value > target {
			worse = at
		} else {
			better, clean = at, ber.Value == 0
		}
		if worse == none {
			at, stride = at-stride, 2*stride
		} else if better == none {
			at, stride = at+stride, 2*stride
		} else if at = (worse + better) / 2; better-worse == 1 || better-worse <= 4 && !clean {
			break
		}
	}
	for range widenings {
		first, last, ok := rows[0], rows[len(rows)-1], false
		if first.BER.Lo <= target {
			_, ok = visit(int(math.Round(first.EbN0/targetGrid)) - firstStride)
		} else if last.BER.Value > 0 && last.BER.Hi >= target {
			_, ok = visit(int(math.Round(last.EbN0/targetGrid)) + firstStride)
		}
		if !ok {
			break
		}
	}
	return rows, err
}

// probabilityAt returns the p whose inverse is some dB, to four digits.
func probabilityAt(dB float64) float64 {
	scale := math.Pow(10, 3+math.Ceil(dB/10))
	return math.Round(math.Pow(10, -dB/10)*scale) / scale
}

// searchEach searches for the target with each decoder, from the middle of the plan's points.
func searchEach(ctx context.Context, s *turbo.Stream, list []turbo.Decoder, o turbo.StreamSettings, plan mc.Plan, target float64) (rows []turbo.StreamRow, err error) {
	parts, start := runner.Sequence{Options: plan.Options, Parts: searchPoints * len(list)}, plan.EbN0[len(plan.EbN0)/2]
	point, worst := func(dB float64) float64 { return dB }, math.Inf(1)
	if channel.Or(plan.Channel).Axis() == channel.Probability {
		start, point, worst = -10*math.Log10(start), probabilityAt, map[bool]float64{true: 0.5, false: 1}[plan.Channel == channel.BSC()]
	}
	for i := range list {
		found, err := searchTarget(start, target, func(dB float64) (rows []turbo.StreamRow, err error) {
			if point(dB) > worst {
				return nil, nil
			}
			plan.EbN0, plan.Options = []float64{point(dB)}, parts.Next("")
			if rows, err = turbo.SimulateStream(ctx, s, list[i:i+1], o, plan); len(rows) > 0 {
				rows[0].EbN0 = dB
			}
			return rows, err
		})
		for j := range found {
			found[j].EbN0 = point(found[j].EbN0)
		}
		if rows = append(rows, found...); parts.Failed(err) {
			break
		}
	}
	return rows, parts.Err()
}
