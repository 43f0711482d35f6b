package report

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sisometer/sisometer/internal/files/text"
	"github.com/sisometer/sisometer/internal/measure/stats"
	"github.com/sisometer/sisometer/internal/present/quote"
	"github.com/sisometer/sisometer/tables"
)

// Trace is one decoder's curve in the format of AFF3CT, which PyBER reads.
type Trace struct{ Decoder, Text string }

// Traces returns a trace for each decoder of a report that has bit and frame errors.
func (r *Report) Traces() (traces []Trace) {
	const rule = "# -------|-------|----------|----------|----------|----------|----------||----------|----------\n"
	for _, g := range groupBy(having(r.Rows, "bit_errors"), decoderOf) {
		var t strings.Builder
		setting := func(name, fallback string) string {
			return quote.Line(cmp.Or(r.Settings.Get(name).String(), r.Settings.Get(fallback).String()))
		}
		fmt.Fprintf(&t, "[metadata]\ncommand=%s\ntitle=%s\n\n[trace]\n", quote.Line(r.Provenance.Get("command").String()), quote.Line(r.Figure.Title+", "+g.name))
		for _, p := range [][2]string{
			{"Simulation"}, {"Type", "BFER"}, {"Version", "sisometer " + r.Provenance.Get("version").String()}, {"Seed", r.Provenance.Get("seed").String()},
			{"Noise type (E)", "EBN0"}, {"Partial", fmt.Sprint(r.Partial != "")},
			{"Codec"}, {"Type", setting("code", "")}, {"Info. bits (K)", setting("design_dimension", "k")}, {"Frame size (N)", setting("length", "n")},
			{"Code rate", setting("rate", "")},
			{"Decoder"}, {"Type (D)", quote.Line(g.name)}, {"Errors counted on", "all code bits"},
		} {
			if p[1] == "" {
				fmt.Fprintf(&t, "# * %s %s\n", p[0], strings.Repeat("-", 46-len(p[0])))
			} else {
				fmt.Fprintf(&t, "#    ** %-27s = %s\n", p[0], p[1])
			}
		}
		t.WriteString("#\n# The simulation is running...\n" + rule +
			"#  Es/N0 | Eb/N0 |      FRA |       BE |       FE |      BER |      FER ||  SIM_THR |    ET/RT\n" +
			"#   (dB) |  (dB) |          |          |          |          |          ||   (Mb/s) | (hhmmss)\n" + rule)
		// The format has columns for speed and time, which a result does not record.
		for _, row := range g.rows {
			ebn0 := row.Get("ebn0_db").Number()
			fmt.Fprintf(&t, "  %6.2f | %5.2f | %8s | %8s | %8s | %8.2e | %8.2e ||     0.00 | 00h00'00\n",
				row.Get("esn0_db").Number(), ebn0, row.Get("frames"), row.Get("bit_errors"), row.Get("frame_errors"),
				row.Get("ber").Number(), row.Get("bler").Number())
		}
		traces = append(traces, Trace{g.name, t.String() + "# End of the simulation.\n"})
	}
	return traces
}

// traceColumns has the field of each column of a trace that is read.
var traceColumns = map[string]string{
	"Es/N0": string(EsN0), "Eb/N0": string(EbN0), "EP": string(Probability), "FRA": "frames", "BE": "bit_errors", "FE": "frame_errors", "BER": "ber", "FER": "bler",
}

// readTrace reads the output of AFF3CT, with or without the metadata of its reference curves. The BLER gets
// its interval from the counts. The BER has none, since the counts do not say how its errors cluster.
func (s *Saved) readTrace(r *text.Reader) error {
	var header []string
	cells := func(line string) []string {
		return strings.Fields(strings.ReplaceAll(strings.TrimLeft(line, "# \t"), "|", " "))
	}
	title, ours := s.stem(), false
	s.Command, r.Comments = "aff3ct", true
	for {
		line, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		line = strings.TrimSpace(line)
		named, isTitle := strings.CutPrefix(line, "title=")
		switch words := cells(line); {
		case isTitle && header == nil:
			title = named
		case line == "[metadata]" && header != nil, slices.Contains(words, "FRA") && slices.Contains(words, "FE") && strings.Contains(line, "|"):
			if len(s.Rows) > 0 {
				return r.Errorf("a second trace starts here; give each a file of its own")
			}
			header = words
		case strings.HasPrefix(line, "#"):
			ours = ours || strings.Contains(line, "all code bits")
			if len(words) == 4 && words[1] == "Partial" && words[3] == "true" {
				s.Partial = "it is marked so"
			}
		case header != nil:
			row, err := traceRow(header, words)
			if err != nil {
				return r.Errorf("%v", err)
			}
			// While it runs, AFF3CT prints a point again and again.
			s.Rows = append(without(s.Rows, func(old tables.Row) bool { return old[1].String() == row[0].String() }), append(tables.Row{tables.Text("decoder", title)}, row...))
		}
	}
	if header == nil {
		return fmt.Errorf("%s is neither a result in JSON or CSV nor a trace of AFF3CT; save results with --out NAME.json", s.Path)
	} else if !ours {
		s.Notes = append(s.Notes, s.Path+": AFF3CT counts bit errors over the message bits, and analyze over all code bits")
	}
	return nil
}

func traceRow(header, values []string) (row tables.Row, err error) {
	if len(values) < len(header) {
		return nil, fmt.Errorf("it has %d columns, and the header has %d; give the trace as AFF3CT wrote it", len(values), len(header))
	}
	for i, heading := range header {
		if field, known := traceColumns[heading]; known {
			x, err := strconv.ParseFloat(values[i], 64)
			if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
				return nil, fmt.Errorf("%s is %.40q, which is no number; give the trace as AFF3CT wrote it", heading, values[i])
			}
			row = append(row, tables.Float(field, x))
		}
	}
	frames, failed := row.Get("frames").Number(), row.Get("frame_errors").Number()
	if !(frames > 0 && failed >= 0 && failed <= frames) {
		return nil, fmt.Errorf("%v errors in %v frames is impossible; give the trace as AFF3CT wrote it", failed, frames)
	}
	row = slices.DeleteFunc(row, func(f tables.Field) bool { return f.Name == "bler" })
	return append(row, tables.Estimate("bler", stats.Proportion(failed, frames))...), nil
}
