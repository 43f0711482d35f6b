package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/gmi"
	"github.com/sisometer/sisometer/internal/plots"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
)

// BER reports error rates.
func BER(c *code.Code, results []sim.BERRow) *Report {
	r, about := newReport("ber", c, c.Rate()), subject(c.Name(), c.Rate())
	for _, x := range results {
		r.Rows = append(r.Rows, slices.Concat(head(x.Point, c, c.Rate()), tables.Estimate("ber", x.BER), tables.Estimate("bler", x.BLER),
			tables.Row{tables.Int("bit_errors", x.BitErrors), tables.Int("frame_errors", x.FrameErrors)}))
	}
	r.Grids = []tables.Grid{across("BER of "+about, r.Rows, "ber", decoderOf), across("BLER of "+about, r.Rows, "bler", decoderOf)}
	r.addFrames(decoderOf)
	r.Figure = plots.Figure{Title: about, Panels: []plots.Panel{errorPanel(r.Rows, decoderOf, "bler", "ber")}}
	return r
}

const negativeScale = ": the best δ is negative, so the fit has undone what looks like an opposite sign; check the decoder with analyze validate."

// fitFields returns the fields of a fit, and notes what is unusual about it.
func (r *Report) fitFields(x sim.GMIRow, where string) tables.Row {
	if x.DeltaCapped {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: no finite extrinsic LLR was wrong, so δ is unbounded and is capped at %.4g.", where, x.Delta.Value))
	}
	if x.GammaCapped {
		r.Notes = append(r.Notes, fmt.Sprintf("%s: no infinite extrinsic LLR was wrong, so γ is unbounded and is capped at %d.", where, gmi.GammaCap))
	}
	if x.Delta.Value < 0 && !(x.Delta.Hi >= 0) {
		r.Notes = append(r.Notes, where+negativeScale)
	}
	if x.Rough {
		r.Notes = append(r.Notes, where+": the peak lies beyond the reach of the pilot fit, so the 1-GMI is a lower bound.")
	}
	return slices.Concat(tables.Estimate("gmi", x.GMI), tables.Estimate("delta", x.Delta), tables.Estimate("gamma", x.Gamma),
		tables.Row{tables.Bool("capped", x.DeltaCapped || x.GammaCapped)})
}

// having returns the rows in which a field is present.
func having(rows []tables.Row, field string) []tables.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row tables.Row) bool { return math.IsNaN(row.Get(field).Number()) })
}

// GMI reports the 1-GMI.
func GMI(c *code.Code, results []sim.GMIRow) *Report {
	r, about := newReport("gmi", c, c.Rate()), subject(c.Name(), c.Rate())
	for _, x := range results {
		r.Rows = append(r.Rows, slices.Concat(head(x.Point, c, c.Rate()), r.fitFields(x, fmt.Sprintf("%s at %v dB", x.Decoder, x.EbN0))))
	}
	r.Grids = []tables.Grid{
		across("1-GMI of "+about, r.Rows, "gmi", decoderOf),
		across("Best scale δ, of finite extrinsic LLRs", having(r.Rows, "delta"), "delta", decoderOf),
		across("Best saturation γ, of infinite extrinsic LLRs", having(r.Rows, "gamma"), "gamma", decoderOf),
	}
	r.addFrames(decoderOf)
	values := plots.Panel{X: ebn0Axis, Y: plots.Axis{Label: "1-GMI (bits)"}, Series: curves(r.Rows, decoderOf, "ebn0_db", "gmi", "", 0)}
	r.Figure = plots.Figure{Title: about, Panels: []plots.Panel{values}}
	if len(values.Series) > 1 {
		r.Figure.Panels = append(r.Figure.Panels, shortfall(values))
	}
	return r
}

// shortfall plots how far each curve lies below the highest, since the curves
// themselves all but coincide.
func shortfall(values plots.Panel) plots.Panel {
	best := map[float64]float64{}
	for _, s := range values.Series {
		for _, p := range s.Points {
			best[p.X] = max(best[p.X], p.Y)
		}
	}
	gaps := plots.Panel{X: values.X, Y: plots.Axis{Label: "Shortfall from the best decoder (bits)"}}
	for _, s := range values.Series {
		s.Points = slices.Clone(s.Points)
		for i, p := range s.Points {
			s.Points[i] = plots.At(p.X, best[p.X]-p.Y)
		}
		gaps.Series = append(gaps.Series, s)
	}
	return gaps
}

// EXIT reports EXIT curves.
func EXIT(c *code.Code, rate float64, results []sim.EXITRow) *Report {
	r, about := newReport("exit", c, rate), fmt.Sprintf("%s in a code of R = %.4g", c.Name(), rate)
	for _, x := range results {
		r.Rows = append(r.Rows, slices.Concat(head(x.Point, c, rate), tables.Row{tables.Float("i_a", x.APriori)}, tables.Estimate("i_e", x.Extrinsic),
			r.fitFields(x.GMIRow, fmt.Sprintf("%s at %v dB and I_A = %v", x.Decoder, x.EbN0, x.APriori))))
	}
	name := func(row tables.Row) string { return fmt.Sprintf("%s, %s dB", decoderOf(row), row.Get("ebn0_db")) }
	r.Grids = []tables.Grid{tables.Pivot("Extrinsic information I_E of "+about, "I_A", r.Rows, "i_e", func(row tables.Row) (string, string) {
		return row.Get("i_a").String(), name(row)
	})}
	r.Notes = append(r.Notes, "I_E is the information of the independent Gaussian LLR that is worth as much beside the channel. Intervals are 95%.")
	p := plots.Panel{X: plots.Axis{Label: "A-priori information"}, Y: plots.Axis{Label: "Extrinsic information"}, Series: curves(r.Rows, name, "i_a", "i_e", "", 0)}
	p.Series = append(p.Series, diagonal(p, "no gain"))
	r.Figure = plots.Figure{Title: about, Panels: []plots.Panel{p}}
	return r
}
