package report

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/sisometer/sisometer/internal/present/quote"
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
