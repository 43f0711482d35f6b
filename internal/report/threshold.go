package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/plots"
	"github.com/sisometer/sisometer/mcde"
	"github.com/sisometer/sisometer/tables"
)

// Threshold reports thresholds. s has no field left to its default. With
// trajectory set, the grids show the run that succeeded, step by step.
func Threshold(c *code.Code, s mcde.Settings, results []mcde.Result, trajectory bool) *Report {
	r, about := newEnsembleReport(c, s)
	var runs, steps []tables.Row
	for style, x := range results {
		low, high := math.Inf(1), math.Inf(-1)
		for _, run := range x.Runs {
			low, high = min(low, run.Failure.EbN0), max(high, run.Success.EbN0)
			runs = append(runs, tables.Row{
				tables.Text("decoder", x.Decoder), tables.Int("run", run.Index),
				tables.Float("failed_db", run.Failure.EbN0), tables.Text("failure", string(run.Failure.Outcome)),
				tables.Float("converged_db", run.Success.EbN0), tables.Int("half_iterations", len(run.Success.Trajectory)),
				tables.Int("search_half_iterations", run.HalfIterations),
			})
		}
		first := x.Runs[0]
		r.Rows = append(r.Rows, slices.Concat(ensembleHead(x.Decoder, c, s), tables.Estimate("threshold_db", x.Threshold), tables.Row{
			tables.Float("bracket_from_db", low), tables.Float("bracket_to_db", high), tables.Int("runs", len(x.Runs)), tables.Float("spread_db", x.Spread),
			tables.Float("capacity_db", round(x.Limit)), tables.Float("gap_db", round(x.Threshold.Value-x.Limit)), tables.Float("stability_db", round(x.Stability)),
			tables.Int("half_iterations", len(first.Success.Trajectory)),
		}))
		steps = slices.Concat(steps, stepRows(first.Success), stepRows(first.Failure))
		r.drawEvolution(first.Success, style)
		r.drawEvolution(first.Failure, style)
		if x.Stability > x.Threshold.Value {
			r.Notes = append(r.Notes, fmt.Sprintf("CAUTION: %s has words of weight 1 or 2, so an endless code keeps an error floor below %.2f dB. "+
				"The threshold of %s is only where the floor passes out of sight at this M.", c.Name(), x.Stability, x.Decoder))
		}
		if first.Success.Trajectory[0].Delta < 0 {
			r.Notes = append(r.Notes, x.Decoder+negativeScale)
		}
		if first.Failure.Outcome == mcde.Exhausted {
			r.Notes = append(r.Notes, fmt.Sprintf("%s at %.2f dB was still improving after %d half-iterations; with more --iterations its threshold may be a little lower.",
				x.Decoder, first.Failure.EbN0, s.Iterations))
		}
	}
	r.Details = []tables.Detail{{Name: "runs", Rows: runs}, {Name: "trajectories", Rows: steps}}
	r.Grids = []tables.Grid{
		tables.Pivot("Threshold Eb/N0 (dB) of the "+about, "decoder", r.Rows, "threshold_db", byListSize),
		tables.List("Searches", r.Rows, columns("decoder", "decoder", "fails (dB)", "bracket_from_db", "converges (dB)", "bracket_to_db",
			"half-iterations", "half_iterations", "runs", "runs", "spread (dB)", "spread_db", "gap to capacity (dB)", "gap_db")...),
	}
	for i, cells := range r.Grids[1].Rows {
		cells[1].Text, cells[2].Text = fmt.Sprintf("%.2f", r.Rows[i].Get("bracket_from_db").Number()), fmt.Sprintf("%.2f", r.Rows[i].Get("bracket_to_db").Number())
		cells[6].Text = fmt.Sprintf("%.2f", r.Rows[i].Get("gap_db").Number())
	}
	if trajectory {
		r.addTrajectories(converged(steps))
	}
	if len(results) > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("Capacity at this rate is %.3f dB. The 95%% interval covers the bracket and the noise of a finite M.", results[0].Limit))
	}
	return r
}

// Evolutions reports decoders that ran at given Eb/N0s, with no search.
func Evolutions(c *code.Code, s mcde.Settings, results []mcde.Evolution, trajectory bool) *Report {
	r, about := newEnsembleReport(c, s)
	var steps []tables.Row
	for i, e := range results {
		last := e.Trajectory[len(e.Trajectory)-1]
		r.Rows = append(r.Rows, slices.Concat(ensembleHead(e.Decoder, c, s), tables.Row{
			tables.Float("ebn0_db", e.EbN0), tables.Text("outcome", string(e.Outcome)), tables.Int("half_iterations", len(e.Trajectory)),
			tables.Float("gmi", last.GMI), tables.Int("wrong", last.Wrong),
		}))
		steps = append(steps, stepRows(e)...)
		r.drawEvolution(e, i)
	}
	r.Details = []tables.Detail{{Name: "trajectories", Rows: steps}}
	r.Grids = []tables.Grid{tables.List("Evolutions of the "+about, r.Rows, columns("decoder", "decoder", "Eb/N0 (dB)", "ebn0_db",
		"outcome", "outcome", "half-iterations", "half_iterations", "last 1-GMI", "gmi", "wrong", "wrong")...)}
	if trajectory {
		r.addTrajectories(steps)
	}
	return r
}

func round(x float64) float64 { return math.Round(x*1e4) / 1e4 }

func newEnsembleReport(c *code.Code, s mcde.Settings) (r *Report, about string) {
	rate := mcde.Rate(c, s.Degree)
	r = newReport("threshold", c, rate)
	r.Settings = append(r.Settings, tables.Text("protocol", string(s.Protocol)), tables.Int("nodes", s.Nodes),
		tables.Int("degree", s.Degree), tables.Int("iterations", s.Iterations), tables.Int("runs", s.Runs))
	about = fmt.Sprintf("degree-%d ensemble of %s (%s, M = %d)", s.Degree, subject(c.Name(), rate), s.Protocol, s.Nodes)
	x := plots.Axis{Label: "Half-iteration"}
	r.Figure = plots.Figure{Title: "The " + about, Panels: []plots.Panel{
		{X: x, Y: plots.Axis{Label: "1-GMI (bits)"}}, {X: x, Y: plots.Axis{Label: "Wrong messages", Log: true}}, {X: x, Y: plots.Axis{Label: "Scale δ"}},
	}}
	return r, about
}

func ensembleHead(decoder string, c *code.Code, s mcde.Settings) tables.Row {
	return tables.Row{
		tables.Text("decoder", decoder), tables.Text("code", c.Name()), tables.Float("rate", mcde.Rate(c, s.Degree)),
		tables.Text("protocol", string(s.Protocol)), tables.Int("nodes", s.Nodes),
	}
}

// byListSize puts a family of decoders on a line, and each list size in a column.
func byListSize(row tables.Row) (line, column string) {
	family, size, listed := strings.Cut(decoderOf(row), ":")
	if !listed || family == "exec" {
		return decoderOf(row), "no list"
	}
	return family, "L = " + size
}

func stepRows(e mcde.Evolution) (rows []tables.Row) {
	for h, s := range e.Trajectory {
		rows = append(rows, tables.Row{
			tables.Text("decoder", e.Decoder), tables.Float("ebn0_db", e.EbN0), tables.Text("outcome", string(e.Outcome)), tables.Int("half_iteration", h+1),
			tables.Float("delta", s.Delta), tables.Float("gamma", s.Gamma), tables.Bool("capped", s.Capped), tables.Float("gmi", s.GMI), tables.Int("wrong", s.Wrong),
		})
	}
	return rows
}

func converged(steps []tables.Row) []tables.Row {
	return slices.DeleteFunc(slices.Clone(steps), func(row tables.Row) bool { return row.Get("outcome").String() != string(mcde.Converged) })
}

func evolutionName(row tables.Row) string {
	return fmt.Sprintf("%s at %s dB", decoderOf(row), row.Get("ebn0_db"))
}

func (r *Report) addTrajectories(steps []tables.Row) {
	for _, g := range groupBy(steps, evolutionName) {
		r.Grids = append(r.Grids, tables.List("Trajectory of "+g.name, g.rows,
			columns("half-iteration", "half_iteration", "1-GMI", "gmi", "δ", "delta", "γ", "gamma", "wrong", "wrong")...))
	}
}

func (r *Report) drawEvolution(e mcde.Evolution, style int) {
	for i := range r.Figure.Panels {
		s := plots.Series{Name: fmt.Sprintf("%s, %.2f dB, %s", e.Decoder, e.EbN0, e.Outcome), Kind: plots.Trace, Style: style}
		if e.Outcome != mcde.Converged {
			s.Dash = 1
		}
		for h, step := range e.Trajectory {
			if i < 2 || !step.Capped {
				s.Points = append(s.Points, plots.At(float64(h+1), []float64{step.GMI, float64(step.Wrong), step.Delta}[i]))
			}
		}
		r.Figure.Panels[i].Series = append(r.Figure.Panels[i].Series, s)
	}
}

// Schedule returns the (δ,γ) schedules of a threshold report: for each decoder,
// that of its first evolution that converged, or else of its first.
func (r *Report) Schedule() *tables.Result {
	schedule := &tables.Result{}
	for _, decoder := range groupBy(r.Details[len(r.Details)-1].Rows, decoderOf) {
		steps := converged(decoder.rows)
		if len(steps) == 0 {
			steps = decoder.rows
			schedule.Notes = append(schedule.Notes, "the schedule of "+decoder.name+" is from a run that did not converge")
		}
		schedule.Rows = append(schedule.Rows, groupBy(steps, evolutionName)[0].rows...)
	}
	return schedule
}
