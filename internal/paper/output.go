package paper

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/internal/files/output"
	"github.com/sisometer/sisometer/internal/present/plots"
	"github.com/sisometer/sisometer/internal/present/report"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
)

var methodNote = fmt.Sprintf("A point agrees if its 95%% interval overlaps that of the published value, which for an error rate is taken to rest on %d errors. "+
	"A point with fewer than %d errors of ours is not reached.", publishedErrors, leastErrors)

func (r Result) count(m Mark) (n int) {
	for _, p := range r.Points {
		if p.Mark == m {
			n++
		}
	}
	return n
}

// Summary counts the marks of each item.
func (r Results) Summary() *tables.Result {
	var rows []tables.Row
	for _, item := range r.Items {
		rows = append(rows, tables.Row{
			tables.Text("name", item.Name), tables.Text("title", item.Title),
			tables.Int("agree", item.count(Agrees)), tables.Int("differ", item.count(Differs)), tables.Int("not reached", item.count(NotReached)),
		})
	}
	var columns []tables.Column
	for _, name := range []string{"name", "title", "agree", "differ", "not reached"} {
		columns = append(columns, tables.Column{Heading: name, Field: name})
	}
	return r.result(rows, tables.List("Points against the published values, at the budget "+r.Budget, rows, columns...))
}

func (r Results) result(rows []tables.Row, grids ...tables.Grid) *tables.Result {
	return &tables.Result{
		Command: "paper", Settings: tables.Row{tables.Text("budget", r.Budget)}, Provenance: r.Provenance,
		Rows: rows, Grids: grids, Notes: []string{methodNote}, Partial: r.Partial,
	}
}

// curves returns the points by curve and quantity.
func (r Result) curves() (curves [][]Point) {
	for _, p := range r.Points {
		at := slices.IndexFunc(curves, func(c []Point) bool { return c[0].Curve == p.Curve && c[0].Quantity == p.Quantity })
		if at < 0 {
			at, curves = len(curves), append(curves, nil)
		}
		curves[at] = append(curves[at], p)
	}
	return curves
}

func (r Result) isCalibration() bool { return strings.HasPrefix(r.Name, "calibration") }
func (r Result) isThresholds() bool  { return strings.HasPrefix(r.Name, "thresholds") }

func (r Result) table() (rows []tables.Row, grid tables.Grid) {
	for _, p := range slices.Concat(r.curves()...) {
		rows = append(rows, slices.Concat(
			tables.Row{tables.Text("curve", p.Curve), tables.Text("quantity", p.Quantity), tables.Float("ebn0_db", p.EbN0), tables.Float("predicted", p.Predicted[0])},
			tables.Estimate("ours", p.Ours), tables.Row{tables.Int("errors", p.Events)}, tables.Estimate("published", p.Published),
			tables.Row{tables.Float("published_predicted", p.Predicted[1]), tables.Text("mark", string(p.Mark))}))
	}
	grid = tables.Grid{Title: r.Title, Header: []string{"curve", "quantity", "Eb/N0 (dB)", "ours", "published", "mark"}}
	for _, p := range slices.Concat(r.curves()...) {
		x := tables.NumberCell(p.EbN0)
		if r.isCalibration() {
			grid.Header[2], x = "predicted", tables.NumberCell(p.Predicted[0])
		}
		grid.Rows = append(grid.Rows, []tables.Cell{
			{Text: p.Curve}, {Text: p.Quantity}, x, tables.EstimateCell(p.Ours), tables.NumberCell(p.Published.Value), {Text: string(p.Mark)},
		})
	}
	if r.isThresholds() { // which are at no one Eb/N0
		grid.Header = slices.Delete(grid.Header, 2, 3)
		for i, row := range grid.Rows {
			grid.Rows[i] = slices.Delete(row, 2, 3)
		}
	}
	return rows, grid
}

// figure draws ours as lines, and the published values as open markers.
func (r Result) figure() plots.Figure {
	panel := plots.Panel{X: plots.Axis{Label: "Eb/N0 (dB)"}, Y: plots.Axis{Log: r.Name != "gmi"}}
	curves := r.curves()
	switch {
	case r.isCalibration():
		panel = report.CalibrationPanel(sim.Event(strings.TrimPrefix(r.Name, "calibration-")))
		panel.Series = []plots.Series{{Name: "perfect calibration", Kind: plots.Reference, Dash: 2, Points: []plots.Point{plots.At(1e-5, 1e-5), plots.At(1, 1)}}}
	case r.isThresholds():
		panel, curves = plots.Panel{X: plots.Axis{Label: "List size"}, Y: plots.Axis{Label: "Threshold Eb/N0 (dB)"}}, r.byListSize()
	}
	var names, quantities []string
	index := func(list *[]string, name string) int {
		if !slices.Contains(*list, name) {
			*list = append(*list, name)
		}
		return slices.Index(*list, name)
	}
	for _, curve := range curves {
		ours := plots.Series{Name: curve[0].Curve, Dash: index(&quantities, strings.ToUpper(curve[0].Quantity))}
		switch code, decoder, _ := strings.Cut(ours.Name, ", "); {
		case r.isCalibration():
			if ours.Style = index(&names, code); strings.HasPrefix(decoder, "forney") {
				ours.Dash = 1
			}
		case ours.Name == boundCurve:
			ours.Kind, ours.Dash = plots.Reference, 3
		default:
			ours.Style = index(&names, ours.Name)
		}
		theirs := plots.Series{Kind: plots.Published, Style: ours.Style}
		for _, p := range curve {
			x := [2]float64{p.EbN0, p.EbN0}
			if r.isCalibration() {
				x = p.Predicted
			}
			ours.Points = append(ours.Points, plots.Point{X: x[0], Y: p.Ours.Value, Lo: p.Ours.Lo, Hi: p.Ours.Hi})
			theirs.Points = append(theirs.Points, plots.At(x[1], p.Published.Value))
		}
		if r.isThresholds() {
			ours.Name += ", " + curve[0].Quantity + " protocol"
		} else if len(quantities) > 1 && ours.Dash > 0 && ours.Kind == plots.Curve {
			ours.Name += ", " + strings.ToUpper(curve[0].Quantity)
		}
		// Both of Pyndiah's readings have the same published curve.
		if panel.Series = append(panel.Series, ours); ours.Kind == plots.Curve && !strings.Contains(ours.Name, "pyndiah-finite") {
			panel.Series = append(panel.Series, theirs)
		}
	}
	panel.Y.Label = cmp.Or(panel.Y.Label, strings.Join(quantities, ", "))
	panel.Series = append(panel.Series, plots.Series{Name: "open markers: published", Kind: plots.Published, Style: 0})
	return plots.Figure{Title: r.Title, Panels: []plots.Panel{panel}}
}

// byListSize returns thresholds as a curve for each family, with the list size in
// place of Eb/N0 and the protocol in place of the quantity.
// BCJR, which has none, is drawn across them.
func (r Result) byListSize() [][]Point {
	var spread Result
	for _, p := range r.Points {
		decoder, protocol, _ := strings.Cut(p.Curve, " (")
		family, size, _ := strings.Cut(decoder, ":")
		sizes := []float64{number(size)}
		if math.IsNaN(sizes[0]) {
			sizes = []float64{2, 8}
		}
		for _, p.EbN0 = range sizes {
			p.Curve, p.Quantity = family, strings.Split(protocol, ",")[0]
			spread.Points = append(spread.Points, p)
		}
	}
	return spread.curves()
}

// Write writes each item's files, and the report, into a folder that exists.
func (r Results) Write(folder string) (err error) {
	write := func(name string, fill func(io.Writer) error) {
		err = errors.Join(err, output.Stream(filepath.Join(folder, name), fill))
	}
	for _, item := range r.Items {
		table, figure := r.result(item.table()), item.figure()
		write(item.Name+".csv", func(w io.Writer) error { return table.Write(w, tables.CSV) })
		write(item.Name+".tex", func(w io.Writer) error { return table.Write(w, tables.LaTeX) })
		for _, format := range plots.Formats {
			write(item.Name+"-plot."+format, func(w io.Writer) error { return figure.Write(w, format) })
		}
	}
	write("report.html", r.writeHTML)
	return err
}

// Files returns the names of the files that the results of some items are written to.
func Files(items []Item) []string {
	names := []string{"report.html"}
	for _, item := range items {
		names = append(names, item.Name+".csv", item.Name+".tex")
		for _, format := range plots.Formats {
			names = append(names, item.Name+"-plot."+format)
		}
	}
	return names
}
