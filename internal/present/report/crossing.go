package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/tables"
)

// addCrossings finds where each curve reaches a BER. It adds that as a detail, and to each of the curve's rows.
func (r *Report) addCrossings(target, rate float64) {
	r.Settings = append(r.Settings, tables.Float("target_ber", target))
	uncoded, axis := channel.Solve(r.model(), 1, func(ch channel.Channel) bool { return ch.ErrorRate() <= target }), string(EbN0)
	if r.model().Axis() != channel.EbN0 {
		uncoded, axis = math.NaN(), string(Probability)
		r.Notes = append(r.Notes, r.model().Name()+" has no Eb/N0, and so no net coding gain.")
	}
	var crossings []tables.Row
	for _, curve := range groupBy(r.Rows, curveOf) {
		point, extrapolated := crossing(curve.rows, axis, target)
		span := func(f func(float64) float64) mc.Estimate {
			return mc.Estimate{Value: f(point.Value), Lo: min(f(point.Lo), f(point.Hi)), Hi: max(f(point.Lo), f(point.Hi))}
		}
		fields := slices.Concat(tables.Estimate("target_pre_fec_ber", span(func(x float64) float64 { return r.channelFields(x, rate).Get(string(PreFECBER)).Number() })),
			tables.Estimate("ncg_db", span(func(x float64) float64 { return uncoded - x })), tables.Row{tables.Bool("extrapolated", extrapolated)})
		for i, row := range r.Rows {
			if curveOf(row) == curve.name {
				r.Rows[i] = slices.Concat(row, fields)
			}
		}
		if crossings = append(crossings, append(tables.Row{tables.Text("decoder", curve.name)}, fields...)); math.IsNaN(point.Value) {
			r.Notes = append(r.Notes, curve.name+": the target needs two points that have errors and a clearly falling BER, near enough to it; add points in the waterfall, or more bits.")
		} else if extrapolated {
			r.Notes = append(r.Notes, fmt.Sprintf("CAUTION: %s reaches %v only by EXTRAPOLATION of two points, which knows of no error floor, and has no interval.", curve.name, target))
		} else if math.IsNaN(point.Lo) {
			r.Notes = append(r.Notes, "CAUTION: "+curve.name+": its points are too uncertain to give the target an interval; use more bits.")
		}
	}
	r.Grids = append(r.Grids, tables.List(fmt.Sprint("At a BER of ", target), crossings,
		columns("decoder", "decoder", "pre-FEC BER", "target_pre_fec_ber", "net coding gain (dB)", "ncg_db", "extrapolated", "extrapolated")...))
}

// ratePoint is a BER at a place on an axis.
type ratePoint struct {
	at float64
	mc.Estimate
}

// clearlyAbove reports whether the fall to a later point is more than twice the two margins, so
// that the slope between them is no accident.
func (p ratePoint) clearlyAbove(later ratePoint) bool {
	margins := p.Value / p.Lo * later.Hi / later.Value
	return p.Value/later.Value > margins*margins
}

// rateLine is a straight line in log BER, through two places and their rates.
type rateLine struct{ from, to, high, low float64 }

func (l rateLine) reaches(rate float64) float64 {
	return l.from + (l.to-l.from)*math.Log(l.high/rate)/math.Log(l.high/l.low)
}

func (l rateLine) rateAt(x float64) float64 {
	return l.high * math.Pow(l.low/l.high, (x-l.from)/(l.to-l.from))
}

// lineAfter returns the line through some rate of points i and i+1. If either is beyond the
// ends, the line joins the end to the nearest point that clearly differs from it, or is NaN.
func lineAfter(points []ratePoint, i int, rate func(ratePoint) float64) rateLine {
	first, last := i, i+1
	if i < 0 {
		first, last = 0, slices.IndexFunc(points, points[0].clearlyAbove)
	} else if last == len(points) {
		for last = i; first >= 0 && !points[first].clearlyAbove(points[last]); {
			first--
		}
	}
	if first < 0 || last < 0 || rate(points[first]) <= rate(points[last]) {
		return rateLine{high: math.NaN()}
	}
	return rateLine{points[first].at, points[last].at, rate(points[first]), rate(points[last])}
}

// crossing returns the point at which a curve has some BER, taking log BER as straight between
// neighbours. Its interval runs from where the points' lower ends first reach that BER, to where their upper ends last do.
func crossing(rows []tables.Row, axis string, target float64) (point mc.Estimate, extrapolated bool) {
	better := map[string]float64{string(EbN0): 1, string(Probability): -1}[axis]
	var points []ratePoint
	for _, row := range rows {
		if ber := row.Estimate("ber"); ber.Value > 0 {
			points = append(points, ratePoint{row.Get(axis).Number(), ber})
		}
	}
	if len(points) < 2 {
		return stats.None, false
	}
	slices.SortFunc(points, func(a, b ratePoint) int { return cmp.Compare(better*a.at, better*b.at) })
	value, lower, upper := func(p ratePoint) float64 { return p.Value }, func(p ratePoint) float64 { return p.Lo }, func(p ratePoint) float64 { return p.Hi }
	// staysAbove returns the last point up to which some rate is above the target, or −1.
	staysAbove := func(rate func(ratePoint) float64) (i int) {
		for i < len(points) && rate(points[i]) > target {
			i++
		}
		return i - 1
	}
	i := staysAbove(value)
	line := lineAfter(points, i, value)
	point = mc.Estimate{Value: line.reaches(target), Lo: math.NaN(), Hi: math.NaN()}
	if i >= 0 && i < len(points)-1 {
		lastAbove := len(points) - 1
		for points[lastAbove].Hi <= target {
			lastAbove--
		}
		lo, hi := lineAfter(points, staysAbove(lower), lower).reaches(target), lineAfter(points, lastAbove, upper).reaches(target)
		if !math.IsNaN(lo + hi) {
			point.Lo, point.Hi = lo, hi
		}
		return point, false
	}
	// A line from the flat top of a waterfall says nothing: it runs far off, or past a point that had none of the errors it predicts.
	far := math.Abs(point.Value-line.to) > map[string]float64{string(EbN0): 1, string(Probability): line.to / 2}[axis]
	if math.IsNaN(point.Value) || far || slices.ContainsFunc(rows, func(row tables.Row) bool {
		return row.Estimate("ber").Value == 0 && line.rateAt(row.Get(axis).Number())*row.Get("bits").Number() > 100
	}) {
		return stats.None, false
	}
	return point, true
}
