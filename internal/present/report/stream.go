package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/channel"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/mc"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
	"github.com/sisometer/sisometer/turbo"
)

// Stream reports a simulation of OFEC or a staircase code. A target above 0 adds where each curve reaches that BER.
func Stream(subject Subject, s *turbo.Stream, o turbo.StreamSettings, target float64, results []turbo.StreamRow) *Report {
	o, subject.Code = o.WithDefaults(s), s.Component()
	r := newReport(s.Kind(), subject, s.Rate())
	r.Settings = append(r.Settings, tables.Int("iterations", o.Iterations), tables.Int("cleanup", o.Cleanup), tables.Int("warm_up", o.WarmUp), tables.Int("stretch_bits", o.StretchBits(s)))
	about := r.about("OFEC", s.Rate())
	if s.Kind() == "staircase" {
		r.Settings, about = append(r.Settings, tables.Int("window", o.Window)), r.about("the staircase code of "+subject.Code.Name(), s.Rate())
	}
	for _, x := range results {
		r.add(sim.Point{Decoder: x.Decoder, EbN0: x.EbN0, Frames: x.Stretches, Quantizer: x.Quantizer}, s.Rate(), tables.Row{tables.Text("scaling", x.Scaling)}, tables.Estimate("ber", x.BER),
			tables.Row{tables.Int("bits", x.Bits), tables.Int("bit_errors", x.BitErrors), tables.Int("frame_errors", x.Failed)})
	}
	r.Grids = []tables.Grid{r.across("BER of "+about, r.Rows, "ber", curveOf), r.across("Bits", r.Rows, "bits", curveOf)}
	r.Notes = append(r.Notes, fmt.Sprintf("Intervals are 95%%. The sample is an independent stretch of %d bits in the steady state, which the field frames counts.", o.StretchBits(s)))
	if slices.ContainsFunc(results, func(x turbo.StreamRow) bool { return x.BitErrors == 0 }) {
		r.Notes = append(r.Notes, fmt.Sprintf("With no error seen: <x bounds the share of stretches that fail, and assumes that one which does has at most %d wrong bits on average.", turbo.BurstBits))
	}
	if target > 0 {
		r.addCrossings(target, s.Rate())
	}
	r.draw(strings.Replace(about, "the staircase", "The staircase", 1))
	return r
}

// addCrossings finds where each curve reaches a BER. It adds that as a detail, and to each of the curve's rows.
func (r *Report) addCrossings(target, rate float64) {
	r.Settings = append(r.Settings, tables.Float("target_ber", target))
	uncoded, axis := channel.Solve(r.model(), 1, func(ch channel.Channel) bool { return ch.ErrorRate() <= target }), string(EbN0)
	if r.model().Axis() != channel.EbN0 {
		uncoded, axis = math.NaN(), string(Probability)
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
			r.Notes = append(r.Notes, curve.name+": the target needs two points that have errors and a falling BER, near enough to it; add points in the waterfall, or more bits.")
		} else if extrapolated {
			r.Notes = append(r.Notes, fmt.Sprintf("CAUTION: %s reaches %v only by EXTRAPOLATION of its last two points, which knows of no error floor, and has no interval.", curve.name, target))
		}
	}
	r.Grids = append(r.Grids, tables.List(fmt.Sprint("At a BER of ", target), crossings,
		columns("decoder", "decoder", "pre-FEC BER", "target_pre_fec_ber", "net coding gain (dB)", "ncg_db", "extrapolated", "extrapolated")...))
}

// crossing returns the point at which a curve has some BER. log BER is taken as straight between the two
// points around it, or else beyond the nearest two. The interval is from the ends of theirs.
func crossing(rows []tables.Row, axis string, target float64) (point mc.Estimate, extrapolated bool) {
	better := map[string]float64{string(EbN0): 1, string(Probability): -1}[axis]
	clean := without(rows, func(row tables.Row) bool { return row.Estimate("ber").Value > 0 })
	rows = without(rows, func(row tables.Row) bool { return row.Estimate("ber").Value == 0 })
	slices.SortFunc(rows, func(a, b tables.Row) int {
		return cmp.Compare(better*a.Get(axis).Number(), better*b.Get(axis).Number())
	})
	point = mc.Estimate{Value: math.NaN(), Lo: math.NaN(), Hi: math.NaN()}
	i := 1
	for i+1 < len(rows) && rows[i].Estimate("ber").Value > target {
		i++
	}
	if len(rows) < 2 || rows[i].Estimate("ber").Value >= rows[i-1].Estimate("ber").Value {
		return point, false
	}
	high, low, from, to := rows[i-1].Estimate("ber"), rows[i].Estimate("ber"), rows[i-1].Get(axis).Number(), rows[i].Get(axis).Number()
	at := func(high, low float64) float64 { return from + (to-from)*math.Log(high/target)/math.Log(high/low) }
	if point.Value, extrapolated = at(high.Value, low.Value), target < low.Value || target > high.Value; !extrapolated && low.Hi < high.Hi && low.Lo < high.Lo {
		point.Lo, point.Hi = at(high.Lo, low.Lo), at(high.Hi, low.Hi)
	}
	// A line from the flat top of a waterfall says nothing: it runs far off, or past a point that had none of the errors it predicts.
	far := math.Abs(point.Value-to) > map[string]float64{string(EbN0): 1, string(Probability): to / 2}[axis]
	if extrapolated && (far || slices.ContainsFunc(clean, func(row tables.Row) bool {
		return high.Value*math.Pow(low.Value/high.Value, (row.Get(axis).Number()-from)/(to-from))*row.Get("bits").Number() > 100
	})) {
		return stats.None, false
	}
	return point, extrapolated
}
