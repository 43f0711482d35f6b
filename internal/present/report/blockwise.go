package report

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/sisometer/sisometer/code"
	"github.com/sisometer/sisometer/internal/present/plots"
	"github.com/sisometer/sisometer/sim"
	"github.com/sisometer/sisometer/tables"
)

// Calibrate reports predicted against observed errors.
func Calibrate(s Subject, event sim.Event, results []sim.Calibration) *Report {
	c := s.Code
	r := newReport("calibrate", s, c.Rate())
	about := r.about(c.Name(), c.Rate())
	r.Settings = append(r.Settings, tables.Text("event", string(event)))
	var scores []tables.Row
	for _, x := range results {
		first := len(r.Rows)
		for _, b := range x.Bins {
			r.add(x.Point, c.Rate(),
				tables.Row{tables.Float("bin_from", b.From), tables.Float("bin_to", b.To), tables.Int("bin_frames", b.Frames), tables.Int("events", b.Events)},
				tables.Estimate("predicted", b.Predicted), tables.Estimate("observed", b.Observed), tables.Estimate("brier", x.Brier))
		}
		scores = append(scores, r.Rows[first])
		r.Grids = append(r.Grids, tables.List(fmt.Sprintf("Probability of a %s error: %s on %s, at %s", event, decoderOf(r.Rows[first]), about, r.pointOf(r.Rows[first])), r.Rows[first:],
			columns("predictions up to", "bin_to", "frames", "bin_frames", "errors", "events", "predicted", "predicted", "observed", "observed")...))
	}
	r.Grids = append(r.Grids, r.across("Brier score (lower is better)", scores, "brier", decoderOf))
	r.addFrames(decoderOf)
	r.draw(about)
	return r
}

// CalibrationPanel returns the axes of a calibration plot.
func CalibrationPanel(event sim.Event) plots.Panel {
	return plots.Panel{
		X: plots.Axis{Label: fmt.Sprintf("Predicted probability of a %s error", event), Log: true},
		Y: plots.Axis{Label: fmt.Sprintf("Observed %s error rate", event), Log: true},
	}
}

// columns pairs headings with fields.
func columns(pairs ...string) (list []tables.Column) {
	for pair := range slices.Chunk(pairs, 2) {
		list = append(list, tables.Column{Heading: pair[0], Field: pair[1]})
	}
	return list
}

// Detection is the results of one scheme: a threshold Epsilon, or else a CRC.
type Detection struct {
	Code *code.Code
	// Name is the code as the user named it, which a CRC lengthens into Code.
	Name    string
	Epsilon float64
	CRC     uint64
	Rows    []sim.DetectRow
}

// Detect reports one or more schemes of error detection. Each has its own code.
func Detect(subject Subject, schemes []Detection) *Report {
	first := schemes[0]
	subject.Code = first.Code
	r := newReport("detect", subject, float64(first.Code.K()-bits.Len64(first.CRC))/float64(first.Code.N()))
	r.Settings[0], r.Settings[2] = tables.Text("code", first.Name), tables.Int("k", first.Code.K()-bits.Len64(first.CRC))
	for _, s := range schemes {
		epsilon, crc := s.Epsilon, tables.Float("crc", math.NaN())
		if s.CRC != 0 {
			epsilon, crc = math.NaN(), tables.Text("crc", fmt.Sprintf("%#x", s.CRC))
		}
		for _, x := range s.Rows {
			r.Rows = append(r.Rows, r.row(x.Point, s.Name, x.Rate, tables.Row{tables.Float("epsilon", epsilon), crc},
				tables.Estimate("bler", x.BLER), tables.Estimate("uer", x.UER), tables.Estimate("mdr", x.MDR),
				tables.Row{tables.Int("frame_errors", x.FrameErrors), tables.Int("undetected_errors", x.Undetected)}))
		}
	}
	rate := fmt.Sprintf("R = %.4g", r.Settings.Get("rate").Number()) + r.overChannel()
	r.Grids = []tables.Grid{
		r.across("BLER, erasures included, at "+rate, r.Rows, "bler", curveOf),
		r.across("UER, undetected errors", r.Rows, "uer", curveOf),
		r.across("MDR = UER/BLER", r.Rows, "mdr", curveOf),
	}
	r.addFrames(curveOf)
	r.draw("Error detection at " + rate)
	return r
}
