package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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
	r.Grids = []tables.Grid{r.acrossAllPoints("BER of "+about, "ber"), r.acrossAllPoints("Bits", "bits")}
	r.Notes = append(r.Notes, fmt.Sprintf("Intervals are 95%%. The sample is an independent stretch of %d bits in the steady state; in CSV and JSON, a frame is one stretch.", o.StretchBits(s)))
	if slices.ContainsFunc(results, func(x turbo.StreamRow) bool { return x.BitErrors == 0 }) {
		r.Notes = append(r.Notes, fmt.Sprintf("With no error seen: <x bounds the share of stretches that fail, and assumes that one which does has at most %d wrong bits on average.", turbo.BurstBits))
	}
	if s.Kind() == "staircase" && slices.ContainsFunc(results, func(x turbo.StreamRow) bool { return x.Scaling == "fit" }) {
		r.Notes = append(r.Notes, "fit gives each step the most 1-GMI, which need not give the least BER. With a component of 64 bits or fewer, --scaling 0.5 can do far better; try it before you compare decoders.")
	}
	if target > 0 {
		r.addCrossings(target, s.Rate())
	}
	r.draw(strings.Replace(about, "the staircase", "The staircase", 1))
	return r
}

// acrossAllPoints lays out a field of curves that a search may have given different points. Those then go from the worst to the best.
func (r *Report) acrossAllPoints(title, field string) tables.Grid {
	g, curves := r.across(title, r.Rows, field, curveOf), groupBy(r.Rows, curveOf)
	if len(curves) == 0 || len(g.Header)-1 <= len(curves[0].rows) {
		return g
	}
	g = r.across(title, slices.SortedStableFunc(slices.Values(r.Rows), func(a, b tables.Row) int {
		return cmp.Compare(b.Get(string(PreFECBER)).Number(), a.Get(string(PreFECBER)).Number())
	}), field, curveOf)
	place := func(line []tables.Cell) int {
		return slices.IndexFunc(curves, func(curve group) bool { return curve.name == line[0].Text })
	}
	slices.SortFunc(g.Rows, func(a, b []tables.Cell) int { return place(a) - place(b) })
	return g
}
