// Package report turns the results of experiments into rows, grids and figures.
// It is the one path from an experiment to every output format.
package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/plots"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
)

// Report is a result with its figure.
type Report struct {
	tables.Result
	Figure plots.Figure
}

const intervalNote = "Intervals are 95%, with the frame as the sample; <x is the upper bound after no error."

var ebn0Axis = plots.Axis{Label: "Eb/N0 (dB)"}

func newReport(command string, c *code.Code, rate float64) *Report {
	return &Report{Result: tables.Result{Command: command, Settings: tables.Row{
		tables.Text("code", c.Name()), tables.Int("n", c.N()), tables.Int("k", c.K()), tables.Float("rate", rate),
	}}}
}

// subject names a code with the rate that sets its noise.
func subject(name string, rate float64) string { return fmt.Sprintf("%s, R = %.4g", name, rate) }

// head starts the row of a point.
func head(p sim.Point, c *code.Code, rate float64) tables.Row {
	return tables.Row{
		tables.Text("decoder", p.Decoder), tables.Text("code", c.Name()), tables.Float("rate", rate),
		tables.Float("ebn0_db", p.EbN0), tables.Int("frames", p.Frames),
	}
}

func decoderOf(row tables.Row) string { return row.Get("decoder").String() }

// across lays out a field with decoders down and Eb/N0 across.
func across(title string, rows []tables.Row, field string, name func(tables.Row) string) tables.Grid {
	return tables.Pivot(title, "decoder", rows, field, func(row tables.Row) (string, string) {
		return name(row), row.Get("ebn0_db").String() + " dB"
	})
}

// addFrames says how many frames are behind the rows: in a note if that is one
// number, and else in a grid.
func (r *Report) addFrames(name func(tables.Row) string) {
	if len(r.Rows) == 0 {
		return
	}
	frames := r.Rows[0].Get("frames").String()
	if slices.ContainsFunc(r.Rows, func(row tables.Row) bool { return row.Get("frames").String() != frames }) {
		r.Grids, r.Notes = append(r.Grids, across("Frames", r.Rows, "frames", name)), append(r.Notes, intervalNote)
	} else {
		r.Notes = append(r.Notes, frames+" frames at each point. "+intervalNote)
	}
}

// group is the rows that share a name.
type group struct {
	name string
	rows []tables.Row
}

func groupBy(rows []tables.Row, name func(tables.Row) string) (groups []group) {
	for _, row := range rows {
		at := slices.IndexFunc(groups, func(g group) bool { return g.name == name(row) })
		if at < 0 {
			at, groups = len(groups), append(groups, group{name: name(row)})
		}
		groups[at].rows = append(groups[at].rows, row)
	}
	return groups
}

// curves returns a series for each name, of the estimate y against the field x.
func curves(rows []tables.Row, name func(tables.Row) string, x, y, suffix string, dash int) (series []plots.Series) {
	for style, g := range groupBy(rows, name) {
		s := plots.Series{Name: g.name + suffix, Style: style, Dash: dash}
		for _, row := range g.rows {
			e := row.Estimate(y)
			s.Points = append(s.Points, plots.Point{X: row.Get(x).Number(), Y: e.Value, Lo: e.Lo, Hi: e.Hi})
		}
		slices.SortStableFunc(s.Points, func(a, b plots.Point) int { return cmp.Compare(a.X, b.X) })
		series = append(series, s)
	}
	return series
}

// errorPanel plots error rates against Eb/N0, each with a dash of its own.
func errorPanel(rows []tables.Row, name func(tables.Row) string, fields ...string) plots.Panel {
	p := plots.Panel{X: ebn0Axis, Y: plots.Axis{Label: strings.ToUpper(strings.Join(fields, ", ")), Log: true}}
	for dash, field := range fields {
		p.Series = append(p.Series, curves(rows, name, "ebn0_db", field, ", "+strings.ToUpper(field), dash)...)
	}
	return p
}

// diagonal returns the line y = x across the points of a panel.
func diagonal(p plots.Panel, name string) plots.Series {
	low, high := math.Inf(1), math.Inf(-1)
	for _, s := range p.Series {
		for _, point := range s.Points {
			if !math.IsInf(point.X, 0) && (point.X > 0 || !p.X.Log) {
				low, high = min(low, point.X), max(high, point.X)
			}
		}
	}
	return plots.Series{Name: name, Kind: plots.Reference, Dash: 1, Points: []plots.Point{plots.At(low, low), plots.At(high, high)}}
}
