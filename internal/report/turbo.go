package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/plots"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
	"github.com/sisometer/sisometer/turbo"
)

// Turbo reports a simulation of a product or GLDPC code, as command says.
func Turbo(command string, component *code.Code, c *turbo.Code, iterations int, results []turbo.Row) *Report {
	r := newReport(command, component, c.Rate())
	r.Settings = append(r.Settings, tables.Int("length", c.N()), tables.Int("dimension", c.K()),
		tables.Int("design_dimension", c.DesignK()), tables.Int("iterations", iterations))
	kind := map[string]string{"product": "product", "gldpc": "GLDPC code"}[command]
	about := subject(fmt.Sprintf("(%d,%d) %s of %s", c.N(), c.DesignK(), kind, component.Name()), c.Rate())
	if command == "gldpc" {
		r.Notes = append(r.Notes, fmt.Sprintf("The true dimension is %d. R uses the design dimension, %d.", c.K(), c.DesignK()))
	}
	bound, err := c.UnionBound()
	if err != nil {
		if bound = func(float64) float64 { return math.NaN() }; command == "product" {
			r.Notes = append(r.Notes, fmt.Sprintf("No truncated union bound: %v.", err))
		}
	}
	for _, x := range results {
		r.Rows = append(r.Rows, slices.Concat(head(sim.Point{Decoder: x.Decoder, EbN0: x.EbN0, Frames: x.Frames}, component, c.Rate()),
			tables.Row{tables.Text("scaling", x.Scaling)},
			tables.Estimate("bler", x.BLER), tables.Estimate("ber", x.BER), tables.Estimate("mean_iterations", x.Iterations),
			tables.Row{tables.Int("bit_errors", x.BitErrors), tables.Int("frame_errors", x.FrameErrors), tables.Float("tub", bound(x.EbN0))}))
	}
	name := func(row tables.Row) string { return fmt.Sprintf("%s (%s)", decoderOf(row), row.Get("scaling")) }
	bler, panel := across("BLER of the "+about, r.Rows, "bler", name), errorPanel(r.Rows, name, "bler", "ber")
	if bounded := having(r.Rows, "tub"); len(bounded) > 0 {
		tub := func(tables.Row) string { return "truncated union bound" }
		bler.Rows = append(bler.Rows, across("", bounded, "tub", tub).Rows...)
		line := curves(bounded, tub, "ebn0_db", "tub", "", 3)[0]
		line.Kind, line.Points = plots.Reference, slices.DeleteFunc(line.Points, func(p plots.Point) bool { return p.Y > 1 })
		panel.Series = append(panel.Series, line)
	}
	r.Grids = []tables.Grid{bler, across("BER", r.Rows, "ber", name), across("Mean full iterations", r.Rows, "mean_iterations", name)}
	r.addFrames(name)
	r.Figure = plots.Figure{Title: about, Panels: []plots.Panel{panel}}
	return r
}
