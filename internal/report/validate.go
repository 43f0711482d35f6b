package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/plots"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
	"github.com/sisometer/sisometer/validate"
)

var validateLines = columns(
	"frames", "frames", "KL divergence (bits)", "kl_bits", "RMS LLR error", "rms_error", "largest LLR error", "max_error",
	"sign mismatches (fraction)", "sign_mismatch", "infinite where exact is not", "infinite", "  of the other sign", "infinite_wrong",
	"BER", "ber", "exact BER", "exact_ber", "1-GMI at best (δ,γ)", "gmi", "1-GMI lost", "gmi_lost", "best δ", "delta", "best γ", "gamma")

// Validate reports decoders against exact BCJR.
func Validate(c *code.Code, results []validate.Report) *Report {
	r := newReport("validate", c, c.Rate())
	r.Details = []tables.Detail{{Name: "findings"}, {Name: "worst_frames"}, {Name: "worst_bits"}, {Name: "reliability"}}
	scatter := plots.Panel{X: plots.Axis{Label: "Exact APP LLR"}, Y: plots.Axis{Label: "Decoder's APP LLR"}}
	reliability := plots.Panel{X: plots.Axis{Label: "Error probability that the LLR claims", Log: true}, Y: plots.Axis{Label: "Observed error rate", Log: true}}
	summary := tables.Grid{Title: "Against exact BCJR on " + subject(c.Name(), c.Rate()), Header: []string{""}}
	for style, x := range results {
		name := x.Decoder
		if !math.IsNaN(x.EbN0) {
			name += fmt.Sprintf(" at %v dB", x.EbN0)
		}
		r.Rows, summary.Header = append(r.Rows, validateRow(c, x)), append(summary.Header, name)
		bins := r.addValidateDetails(x, name)

		cloud := plots.Series{Kind: plots.Cloud, Style: style}
		for _, pair := range x.Sample[:len(x.Sample)/len(results)] {
			cloud.Points = append(cloud.Points, plots.At(pair[0], pair[1]))
		}
		// Past 1e-9 no run has the frames to observe anything.
		bins = slices.DeleteFunc(bins, func(row tables.Row) bool { return row.Get("claimed").Number() < 1e-9 })
		for _, s := range curves(bins, func(tables.Row) string { return name }, "claimed", "observed", "", 0) {
			s.Style = style
			reliability.Series = append(reliability.Series, s)
		}
		if len(bins) == 0 {
			cloud.Name = name
		}
		scatter.Series = append(scatter.Series, cloud)
	}
	for _, line := range validateLines {
		if len(having(r.Rows, line.Field)) > 0 {
			cells := []tables.Cell{{Text: line.Heading}}
			for _, row := range r.Rows {
				cells = append(cells, tables.EstimateCell(row.Estimate(line.Field)))
			}
			summary.Rows = append(summary.Rows, cells)
		}
	}
	r.Grids = append([]tables.Grid{summary}, r.Grids...)
	r.Figure = plots.Figure{Title: subject(c.Name(), c.Rate())}
	for _, p := range []plots.Panel{scatter, reliability} {
		if len(p.Series) > 0 {
			p.Series = append(p.Series, diagonal(p, "exact"))
			r.Figure.Panels = append(r.Figure.Panels, p)
		}
	}
	return r
}

func validateRow(c *code.Code, x validate.Report) tables.Row {
	var mistakes []string
	for _, f := range x.Findings {
		mistakes = append(mistakes, string(f.Mistake))
	}
	row := slices.Concat(head(sim.Point{Decoder: x.Decoder, EbN0: x.EbN0, Frames: x.Frames}, c, c.Rate()),
		tables.Estimate("kl_bits", x.KL), tables.Estimate("rms_error", x.RMSError), tables.Row{tables.Float("max_error", x.MaxError)},
		tables.Estimate("sign_mismatch", x.SignMismatch), tables.Row{
			tables.Int("infinite", x.Infinite), tables.Int("infinite_wrong", x.InfiniteWrong), tables.Float("infinite_risk", x.InfiniteRisk),
			tables.Text("mistakes", strings.Join(mistakes, "; ")),
		})
	if s := x.Sent; s != nil {
		row = slices.Concat(row, tables.Estimate("ber", s.BER), tables.Estimate("exact_ber", s.ExactBER), tables.Estimate("gmi", s.GMI),
			tables.Estimate("gmi_lost", s.GMILost), tables.Estimate("delta", s.Delta), tables.Estimate("gamma", s.Gamma))
	}
	return row
}

// addValidateDetails adds one decoder's lists, and returns its reliability table.
func (r *Report) addValidateDetails(x validate.Report, name string) []tables.Row {
	var lists [4][]tables.Row
	add := func(list int, fields ...tables.Field) {
		lists[list] = append(lists[list], append(tables.Row{tables.Text("decoder", x.Decoder), tables.Float("ebn0_db", x.EbN0)}, fields...))
	}
	for _, f := range x.Findings {
		add(0, tables.Text("mistake", string(f.Mistake)), tables.Text("detail", f.Detail))
		r.Notes = append(r.Notes, fmt.Sprintf("LIKELY MISTAKE in %s: %s: %s.", name, f.Mistake, f.Detail))
	}
	if len(x.Findings) == 0 && x.KL.Value > 0.1 {
		r.Notes = append(r.Notes, name+" is FAR FROM EXACT, and none of the usual mistakes explains it; check the code, the bit order, and that the frames line up.")
	} else if len(x.Findings) == 0 {
		r.Notes = append(r.Notes, name+" shows none of the usual mistakes.")
	}
	for _, c := range x.WorstFrames {
		add(1, tables.Int("frame", c.Frame), tables.Float("kl_bits", c.KL), tables.Int("bit", c.Bit),
			tables.Float("input", c.Input), tables.Float("app", c.Given), tables.Float("exact_app", c.Exact))
	}
	for _, p := range x.WorstBits {
		add(2, tables.Int("bit", p.Bit), tables.Float("kl_bits", p.KL))
	}
	if x.Sent != nil {
		for _, b := range x.Sent.Reliability {
			add(3, append(tables.Row{tables.Float("llr_from", b.From), tables.Float("llr_to", b.To), tables.Int("bits", b.Bits), tables.Float("claimed", b.Claimed)},
				tables.Estimate("observed", b.Observed)...)...)
		}
	}
	for i, rows := range lists {
		r.Details[i].Rows = append(r.Details[i].Rows, rows...)
	}
	r.Grids = append(r.Grids, tables.List("How often an LLR of a given size is wrong: "+name, lists[3],
		columns("size from", "llr_from", "below", "llr_to", "bits", "bits", "claimed", "claimed", "observed", "observed")...))
	// The worst frames of an exact decoder are only rounding.
	if len(x.WorstFrames) > 0 && x.WorstFrames[0].KL > 1e-12 {
		r.Grids = append(r.Grids,
			tables.List("Worst frames, counted from 0: "+name, lists[1],
				columns("frame", "frame", "KL (bits)", "kl_bits", "worst bit", "bit", "its input", "input", "its APP", "app", "exact APP", "exact_app")...),
			tables.List("Worst bit positions: "+name, lists[2], columns("bit", "bit", "mean KL (bits)", "kl_bits")...))
	}
	return lists[3]
}
